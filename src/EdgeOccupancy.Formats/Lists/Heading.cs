using System.Text.RegularExpressions;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>What a column of a list holds. The names are those of --columns.</summary>
internal enum Role
{
    Frequency,
    Lower,
    Upper,
    Bandwidth,
    Emission,
    Name,
    Type,
    Mode,
    Latitude,
    Longitude,
}

/// <summary>
/// What the words over a column mean, in English, French, German, Spanish, Portuguese, Italian and Dutch.
/// </summary>
internal sealed partial class Heading
{
    private const string Accented = "àáâãäåçèéêëìíîïñòóôõöùúûüß";
    private const string Unaccented = "aaaaaaceeeeiiiinooooouuuus";
    private const int LongestTitle = 200;

    private const string EdgeWords = "(f|fre[qc]\\w*?|band|edge|limit[ea]?|grenze|grens|borne|de|di|da){0,3}";

    /// <summary>Each row's name is in the first of these that it fills.</summary>
    private static readonly string[][] Names =
    [
        .. (
            (string[])
                [
                    "name channelname nom nombre nome naam kanalname nomducanal nombredelcanal nomedocanal "
                        + "nomecanale kanaalnaam",
                    "licensee licencee licenseename licenceename licenseecompany licenceecompany licname "
                        + "licenceholder licenseholder holder entityname "
                        + "titulaire nomdutitulaire inhaber zuteilungsinhaber lizenzinhaber lizenznehmer titular "
                        + "concesionario licenciatario "
                        + "entidade nomedaentidade licenciado titolare licenziatario vergunninghouder houder",
                    "company organisation organization operator owner customer societe entreprise exploitant "
                        + "operateur firma betreiber nutzer "
                        + "empresa operador operadora usuario razonsocial azienda operatore utente bedrijf "
                        + "gebruiker licenceesurname licenseesurname",
                    "label libelle bezeichnung designation denominacion designacao denominazione etiqueta etichetta "
                        + "benaming",
                    "callsign indicatif rufzeichen indicativo distintivo nominativo roepnaam roepletters",
                    "alphatag",
                    "ensemble",
                    "station stationname estacion estacao stazione zender",
                    "channel",
                    "description beschreibung descripcion descricao descrizione omschrijving beschrijving",
                    "canal kanal canale kanaal",
                    "comment comments commentaire kommentar bemerkung comentario commento opmerking",
                ]
        ).Select(words => words.Split(' ')),
    ];

    public Heading(string title)
    {
        Title = title.Length > LongestTitle ? title[..LongestTitle] : title.TrimStart('#', ' ');
        Key = KeyOf(Title);
        Match unit = UnitWord().Match(Title) is { Success: true } word ? word : UnitAtEnd().Match(Key);
        UnitHz = FrequencyText.UnitHz(unit.Groups["unit"].Value);
        Words = unit.Success ? UnitAtEnd().Replace(KeyOf(UnitWord().Replace(Title, "")), "") : Key;
        NameRank = Array.FindIndex(Names, words => words.Contains(Words));
        Role = FindRole();
    }

    /// <summary>As the file has it.</summary>
    public string Title { get; }

    /// <summary>In lower case, with only letters and digits, and no accents.</summary>
    public string Key { get; }

    /// <summary>The key without its unit.</summary>
    public string Words { get; }

    public double? UnitHz { get; }

    public Role? Role { get; }

    public int NameRank { get; }

    public bool GivesFrequencies => Role is Lists.Role.Frequency or Lists.Role.Lower;

    /// <summary>Its cells name the unit of another column.</summary>
    public bool NamesUnits => UnitColumn().IsMatch(Words);

    public bool SpeaksOfWidth => Width().IsMatch(Words);

    /// <summary>
    /// It says "frequency" or only a unit. Others, like "Ship", give frequencies only if their cells agree.
    /// </summary>
    public bool IsPlain => Words == "" || Frequency().IsMatch(Words);

    public static string KeyOf(string text) =>
        string.Concat(
            text.ToLowerInvariant()
                .Where(char.IsLetterOrDigit)
                .Select(letter => Accented.IndexOf(letter) is >= 0 and int at ? Unaccented[at] : letter)
        );

    private Role? FindRole() =>
        Words switch
        {
            _ when NameRank >= 0 && UnitHz is null => Lists.Role.Name,
            "usertype"
            or "typeofuser"
            or "type"
            or "service"
            or "user"
            or "dienst"
            or "servicio"
            or "servico"
            or "servizio"
            or "productdescription" => Lists.Role.Type,
            "mode"
            or "modulation"
            or "modo"
            or "modus"
            or "betriebsart"
            or "modulacion"
            or "modulacao"
            or "modulazione"
            or "modulatie" => Lists.Role.Mode,
            _ when Latitude().IsMatch(Words) => Lists.Role.Latitude,
            _ when Longitude().IsMatch(Words) => Lists.Role.Longitude,
            _ when NamesUnits => null,
            _ when SpeaksOfWidth => Lists.Role.Bandwidth,
            _ when Lower().IsMatch(Words) && (IsPlain || UnitHz is not null || Words == "startf") => Lists.Role.Lower,
            _ when Upper().IsMatch(Words) && (IsPlain || UnitHz is not null || Words == "stopf") => Lists.Role.Upper,
            _ when Emission().IsMatch(Words) && UnitHz is null => Lists.Role.Emission,
            _ when OfSomethingElse().IsMatch(Words) => null,
            _ when Frequency().IsMatch(Words) || Direction().IsMatch(Words) => Lists.Role.Frequency,
            "" or "f" or "channel" or "canal" or "kanal" or "canale" or "kanaal" when UnitHz is not null => Lists
                .Role
                .Frequency,
            _ => UnitHz >= 1e6 ? Lists.Role.Frequency : null,
        };

    [GeneratedRegex(@"(?<![a-z])((in|en|em)\s+)?(?<unit>[kmg]?hz)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex UnitWord();

    [GeneratedRegex("(?<unit>[kmg]?hz)$")]
    private static partial Regex UnitAtEnd();

    [GeneratedRegex("fr.?q|frec|^qrg")]
    private static partial Regex Frequency();

    [GeneratedRegex(
        "^(tx|rx|transmit|receive|uplink|downlink|input|output|ship|coast|base|mobile|duplex|simplex"
            + "|senden|empfang|empfangen|eingabe|ausgabe|oberband|unterband|schiff|kuste|reception|navire|cotiere"
            + "|transmision|recepcion|barco|costera"
            + "|transmissao|rececao|recepcao|navio|costeira|trasmissione|ricezione|nave|costiera|zenden|ontvangen"
            + "|ontvangst|schip|wal|kust)"
            + "(s?tations?|tx|rx|transmit|receive)?$"
    )]
    private static partial Regex Direction();

    [GeneratedRegex(
        "tone|^ton|tono|toon|ctcss|dcs|^d?pl|subaudi|offset|ablage|decalage|shift|split|step|raster|spacing|abstand"
            + "|separa|error|toleran|stabil"
            + "|deviation|sampl|audio|^if|(id|no|nr|number|numero|nummer|count|code|name|plan|band|use|list|liste"
            + "|status|ind)$"
    )]
    private static partial Regex OfSomethingElse();

    [GeneratedRegex(
        "(?<!beam)width|^bw$|bandbreite|kanalbreite|largeur|ancho|anchura|largura|larghezza|bandbreedte"
            + "|kanaalbreedte|bandepassante"
    )]
    private static partial Regex Width();

    [GeneratedRegex(
        "^(unit|unite|einheit|unidad|unidade|unita|eenheid)s?$|(fre[qc]|width|breite|breedte).*(units?|einheit"
            + "|eenheid|type)$|^uni(t|dad).*(fre[qc]|larg|anch)"
    )]
    private static partial Regex UnitColumn();

    [GeneratedRegex("^(emission(s|code|designator|class)?|(class|design).*emis+i?[aso].*|sendeart|emissieklasse)$")]
    private static partial Regex Emission();

    [GeneratedRegex(
        "^"
            + EdgeWords
            + "(low|lower|lowest|min|minimum|minimale?|minima|start|from|von|untere?|anfangs?|basse|inferieure?"
            + "|debut|inferiore?|inicial|desde|iniziale|onder|onderste|laagste|van|begin)"
            + EdgeWords
            + "$"
    )]
    private static partial Regex Lower();

    [GeneratedRegex(
        "^"
            + EdgeWords
            + "(high|upper|highest|max|maximum|maximale?|maxima|massima|stopp?|end|to|bis|obere?|haute|superieure?"
            + "|fin|superiore?|finale?|hasta|boven|bovenste|hoogste|tot|eind)"
            + EdgeWords
            + "$"
    )]
    private static partial Regex Upper();

    [GeneratedRegex(
        "^(site|tx)?(lat|latitude?|latitudine|breitengrad|breedtegraad)(deg|degrees|wgs84|dd)?$|^sidlat(ns|deg|min"
            + "|sec)$"
    )]
    private static partial Regex Latitude();

    [GeneratedRegex(
        "^(site|tx)?(lon|long|lng|longitude?|longitudine|langengrad|lengtegraad)(deg|degrees|wgs84|dd)?$|^sidlong(ew"
            + "|deg|min|sec)$"
    )]
    private static partial Regex Longitude();
}
