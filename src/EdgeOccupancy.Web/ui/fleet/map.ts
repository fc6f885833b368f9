import { interpolateYlOrRd } from "d3-scale-chromatic";
import * as L from "leaflet";
import { feature } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import world from "world-atlas/countries-50m.json";
import { el, legend, swatch } from "../dom";
import { NOT_OBSERVED, pct } from "../format";
import type { Overview, SiteTotal } from "./model";

/** With more sites than this, their figures would hide each other. */
const MOST_LABELLED = 60;

/** The root spreads the low figures, where most channels lie. */
const colour = (occupancyPct: number): string => interpolateYlOrRd(Math.sqrt(occupancyPct / 100));

/** The outline is cut for a globe. On a flat map, a ring that crosses the date line must go on past it. */
function countries(): L.LatLngTuple[][][] {
  const topology = world as unknown as Topology<{ countries: GeometryCollection }>;
  return feature(topology, topology.objects.countries)
    .features.flatMap(({ geometry }) =>
      geometry.type === "MultiPolygon"
        ? geometry.coordinates
        : geometry.type === "Polygon"
          ? [geometry.coordinates]
          : [],
    )
    .map((rings) =>
      rings.map((ring) => {
        let previous = ring[0]?.[0] ?? 0;
        return ring.map(([longitude = 0, latitude = 0]): L.LatLngTuple => [
          latitude,
          (previous = longitude + 360 * Math.round((previous - longitude) / 360)),
        ]);
      }),
    );
}

export class SiteMap {
  private readonly frame = el("div", { className: "site-map" });
  private readonly markers = L.layerGroup();
  private map: L.Map | undefined;
  private fitted = "";

  readonly element = el(
    "div",
    {},
    this.frame,
    legend(
      "Occupancy:",
      ...[0, 1, 5, 20, 50, 100].map((value) => swatch(colour(value), `${value} %`)),
      swatch("gap", NOT_OBSERVED),
      "A dashed rim: covered for less than half the period.",
    ),
  );

  constructor(private readonly choose: (node: string) => void) {}

  show(overview: Overview, sites: SiteTotal[]): void {
    const map = (this.map ??= this.create(overview));
    const placed = sites.flatMap((site) =>
      site.latitude_deg === null || site.longitude_deg === null
        ? []
        : [{ site, at: L.latLng(site.latitude_deg, site.longitude_deg) }],
    );
    this.markers.clearLayers();
    for (const { site, at } of placed) this.marker(site, at, placed.length <= MOST_LABELLED).addTo(this.markers);
    if (this.fitted !== (this.fitted = placed.map(({ site }) => site.node).join()) && placed.length > 0) {
      map.fitBounds(L.latLngBounds(placed.map(({ at }) => at)), { padding: [60, 60], maxZoom: 11, animate: false });
    }
  }

  private create(overview: Overview): L.Map {
    const map = L.map(this.frame, {
      preferCanvas: true,
      scrollWheelZoom: false,
      center: [30, 0],
      zoom: 2,
      minZoom: 1,
      maxZoom: 17,
      attributionControl: false,
    });
    // Leaflet takes credits as HTML.
    const credit = el(
      "span",
      {},
      ["Leaflet", "Outline: Natural Earth", overview.tiles && overview.tiles_attribution].filter(Boolean).join(" · "),
    ).outerHTML;
    L.control.attribution({ prefix: credit }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    // Under the tiles, so that it shows wherever they fail to load.
    map.createPane("outline").style.zIndex = "100";
    for (const rings of countries())
      L.polygon(rings, {
        pane: "outline",
        color: "#8c97a3",
        weight: 1,
        fillColor: "#fbfcfa",
        fillOpacity: 1,
        interactive: false,
      }).addTo(map);
    if (overview.tiles) L.tileLayer(overview.tiles).addTo(map);
    this.markers.addTo(map);
    return map;
  }

  private marker(site: SiteTotal, at: L.LatLng, isLabelled: boolean): L.Marker {
    const value = site.occupancy_pct,
      size = isLabelled ? 40 : 14;
    const disc = el(
      "div",
      { className: `site ${value === null ? "gap" : site.covered_pct < 50 ? "thin" : ""}` },
      isLabelled && pct(value),
      isLabelled && el("small", {}, site.node),
    );
    disc.dataset.node = site.node;
    if (value !== null) Object.assign(disc.style, { backgroundColor: colour(value), color: value > 40 ? "white" : "" });
    const about = `${site.node}${site.name ? ` · ${site.name}` : ""}: ${value === null ? NOT_OBSERVED : `${pct(value)} %, covered for ${pct(site.covered_pct)} % of the period`}`;
    return L.marker(at, {
      icon: L.divIcon({ html: disc, className: "", iconSize: [size, size] }),
      zIndexOffset: Math.round(10 * (value ?? -1)),
    })
      .bindTooltip(el("span", {}, about))
      .on("click", () => this.choose(site.node));
  }
}
