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
function unwrapped(ring: number[][]): L.LatLngTuple[] {
  let previousDeg = ring[0]?.[0] ?? 0;
  return ring.map(([longitudeDeg = 0, latitudeDeg = 0]): L.LatLngTuple => {
    const turns = Math.round((previousDeg - longitudeDeg) / 360);
    previousDeg = longitudeDeg + 360 * turns;
    return [latitudeDeg, previousDeg];
  });
}

function countries(): L.LatLngTuple[][][] {
  const topology = world as unknown as Topology<{ countries: GeometryCollection }>;
  const polygons = feature(topology, topology.objects.countries).features.flatMap(({ geometry }) => {
    if (geometry.type === "MultiPolygon") return geometry.coordinates;
    return geometry.type === "Polygon" ? [geometry.coordinates] : [];
  });
  return polygons.map((rings) => rings.map(unwrapped));
}

function coverageClass(site: SiteTotal): string {
  if (site.occupancy_pct === null) return "gap";
  return site.covered_pct < 50 ? "thin" : "";
}

function describe(site: SiteTotal): string {
  const name = site.name ? `${site.node} · ${site.name}` : site.node;
  if (site.occupancy_pct === null) return `${name}: ${NOT_OBSERVED}`;
  return `${name}: ${pct(site.occupancy_pct)} %, covered for ${pct(site.covered_pct)} % of the period`;
}

export class SiteMap {
  private readonly frame = el("div", { className: "site-map" });
  private readonly tileProblem = el("p", { className: "note missing" });
  private readonly markers = L.layerGroup();
  private map: L.Map | undefined;
  private fitted = "";

  readonly element = el(
    "div",
    {},
    this.frame,
    this.tileProblem,
    legend(
      "Occupancy:",
      ...[0, 1, 5, 20, 50, 100].map((value) => swatch(colour(value), `${value} %`)),
      swatch("gap", NOT_OBSERVED),
      "A dashed rim: covered for less than half the period.",
    ),
  );

  constructor(private readonly choose: (node: string) => void) {}

  show(overview: Overview, sites: SiteTotal[]): void {
    this.map ??= this.create(overview);
    // The window may have changed its size while another view was open.
    this.map.invalidateSize();
    const placed = sites.flatMap((site) =>
      site.latitude_deg === null || site.longitude_deg === null
        ? []
        : [{ site, at: L.latLng(site.latitude_deg, site.longitude_deg) }],
    );
    this.markers.clearLayers();
    for (const { site, at } of placed) this.marker(site, at, placed.length <= MOST_LABELLED).addTo(this.markers);
    // A node may have stood elsewhere in another period. A fix that only wanders leaves the user's view alone.
    const places = placed.map(({ site, at }) => `${site.node} ${at.lat.toFixed(2)} ${at.lng.toFixed(2)}`).join();
    if (places === this.fitted) return;
    this.fitted = places;
    if (placed.length > 0) {
      const bounds = L.latLngBounds(placed.map(({ at }) => at));
      this.map.fitBounds(bounds, { padding: [60, 60], maxZoom: 11, animate: false });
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
    const sources = ["Leaflet", "Outline: Natural Earth", overview.tiles && overview.tiles_attribution];
    const credit = el("span", {}, sources.filter(Boolean).join(" · ")).outerHTML;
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
    if (overview.tiles) this.addTiles(map, overview.tiles);
    this.markers.addTo(map);
    return map;
  }

  private addTiles(map: L.Map, address: string): void {
    const tell = (problem: string) => {
      this.tileProblem.textContent = problem && `${problem} Check the setting tiles under [hub].`;
    };
    // Leaflet throws at a name that it has no value for, and the sites would then be missing too.
    const unknown = /\{(?!(?:[zxyrs]|-y)\})[^}]*\}/.exec(address);
    if (unknown) {
      tell(`The address of the tiles holds ${unknown[0]}, which the map cannot fill in.`);
      return;
    }
    let loaded = 0;
    L.tileLayer(address)
      .on("loading", () => {
        loaded = 0;
      })
      .on("tileload", () => loaded++)
      .on("load", () => tell(loaded > 0 ? "" : "The tile server gave no tiles here, so only the outline is shown."))
      .addTo(map);
  }

  private marker(site: SiteTotal, at: L.LatLng, isLabelled: boolean): L.Marker {
    const value = site.occupancy_pct;
    const size = isLabelled ? 40 : 14;
    const disc = el(
      "div",
      { className: `site ${coverageClass(site)}` },
      isLabelled && pct(value),
      isLabelled && el("small", {}, site.node),
    );
    disc.dataset.node = site.node;
    if (value !== null) Object.assign(disc.style, { backgroundColor: colour(value), color: value > 40 ? "white" : "" });
    return L.marker(at, {
      icon: L.divIcon({ html: disc, className: "", iconSize: [size, size] }),
      zIndexOffset: Math.round(10 * (value ?? -1)),
    })
      .bindTooltip(el("span", {}, describe(site)))
      .on("click", () => this.choose(site.node));
  }
}
