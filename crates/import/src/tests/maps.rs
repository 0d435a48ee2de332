//! The files of a GIS. GDAL wrote the samples, with `tests/data/maps/make.py`.

use super::*;
use crate::archive::{checked, unpack};

/// The ring's routes on the sphere of mean radius, by `pyproj.Geod`.
const RING_KM: [f64; 3] = [20.016_978, 24.562_673, 26.180_469];

pub(super) fn sample_path(name: &str) -> PathBuf {
    data("maps").join(name)
}

pub(super) fn sample(name: &str) -> Vec<u8> {
    std::fs::read(sample_path(name)).unwrap()
}

pub(super) fn geopackage() -> Vec<u8> {
    unpack(&mut checked(&sample("geopackage.zip")).unwrap(), "export/ring.gpkg").unwrap()
}

/// The sample GeoPackage after some SQL.
fn altered_geopackage(sql: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, geopackage()).unwrap();
    rusqlite::Connection::open(&file).unwrap().execute_batch(sql).unwrap();
    std::fs::read(&file).unwrap()
}

#[track_caller]
fn assert_ring(read: Result<Topology>) {
    let topology = read.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(ends(&topology), ["Åsby-Brook", "Brook-Carn", "Carn-Åsby"]);
    assert_kilometres(&topology, &RING_KM, 1e-5);
    let rates = topology.links.iter().map(|link| link.failure.fit.unwrap().get());
    assert_eq!(rates.collect::<Vec<_>>(), [1500.5, 2000.0, 2500.0]);
    assert_eq!((&*topology.groups[0].id, &topology.groups[0].links[..]), ("7", &[0, 1][..]));
    assert_eq!(warnings(&topology), "");
}

#[test]
fn the_ring_is_the_same_in_every_format_and_system() {
    for name in ["ring.kml", "ring.geojson", "ewkb.csv", "two-systems.zip", "geopackage.zip"] {
        assert_ring(open(&sample_path(name), ""));
    }
    assert_ring(open(&sample_path("routes.shp"), "nodes = 'sites.shp'"));
    assert_ring(read_all(&[("n.gpkg", &altered_geopackage("PRAGMA journal_mode = WAL"))], ""));
    let root = b"<kml><NetworkLink><Link><href>files/a.kml</href></Link></NetworkLink></kml>";
    let kmz =
        zip::<&[u8]>(&[("doc.kml", root), ("files/a.kml", &sample("ring.kml")), ("a.png", b"")]);
    assert_ring(read_all(&[("n.kmz", &kmz)], ""));
}

#[test]
fn layers_and_folders_can_be_chosen() {
    for name in ["ring.kml", "two-systems.zip", "geopackage.zip"] {
        let routes = open(&sample_path(name), "layers = ['Routes']").unwrap();
        assert_eq!(node_ids(&routes), ["junction-1", "junction-2", "junction-3"]);
        assert_refused(name, sample(name), "layers = ['ducts']", &["no layer", "`sites`"]);
    }
    assert_refused("n.csv", "a,b", "layers = ['ducts']", &["no layers"]);
}

fn placemark(inside: &str) -> String {
    format!(
        "<kml><Folder><name>Planned routes</name><Placemark>{inside}</Placemark></Folder></kml>"
    )
}

#[test]
fn kml_is_read_as_each_program_writes_it() {
    let line = "<LineString><coordinates>0, 50, 7\n\t0 ,51</coordinates></LineString>";
    let track = "<gx:Track><when>2020</when><gx:coord>0 50 7</gx:coord>\
        <gx:coord>0 51 7</gx:coord></gx:Track>";
    let data = "<ExtendedData><Data name='FIT'><displayName>x</displayName><value>9</value></Data>\
        </ExtendedData>";
    let table = "<description><![CDATA[<table><tr><td>Title</td></tr><tr><td><table><tr \
        bgcolor='#D4E4F3'><td>FIT</td><td><b>9</b></td></tr><tr><td>MTTR</td><td>&lt;Null&gt;</td>\
        </tr></table></td></tr></table>]]></description>";
    let nested =
        format!("<MultiGeometry><Polygon/><MultiGeometry>{line}</MultiGeometry></MultiGeometry>");
    for inside in [[line, data], [table, track], [&nested, data]] {
        let topology = read("n.xml", &placemark(&inside.concat()), "");
        assert_kilometres(&topology, &[DEGREE_KM], 1e-6);
        assert_eq!(topology.links[0].failure.fit.unwrap().get(), 9.0);
        assert_noted(&topology, "1 link marked as planned");
    }
}

#[test]
fn an_archive_may_hold_layers_of_geojson_or_a_table_of_sites() {
    let esri = |geometry: &str| {
        let feature = format!(r#"{{"attributes":{{"name":"N"}},"geometry":{{{geometry}}}}}"#);
        format!(r#"{{"spatialReference":{{"wkid":102100}},"features":[{feature}]}}"#)
    };
    let (route, site) =
        (esri(r#""paths":[[[0,111325.14],[0,222684.21]]]"#), esri(r#""x":0,"y":111325.14"#));
    for sites in [("b.geojson", site.as_bytes()), ("Sites.csv", b"name,lat,lon\nN,1,0")] {
        let others = [("a.geojson", route.as_bytes()), ("empty.kml", b"<kml/>"), sites];
        let files = if sites.0 == "b.geojson" { &[others[0], sites][..] } else { &others };
        let topology = read_all(&[("n.zip", &zip(files))], "").unwrap();
        assert_eq!(node_ids(&topology), ["N", "junction-1"]);
        assert_kilometres(&topology, &[DEGREE_KM], 1e-6);
    }
}

#[test]
fn geometry_in_a_cell_is_known_in_any_column_and_spelling() {
    let table = |cell: &str| format!("from\tto\tTracé\na\tb\tLINESTRING(9 50,9 51)\nb\tc\t{cell}");
    for cell in [
        "srid=4258; multilinestring z ((9 51 7, 9 51.5 7), (9 52 7, 9 51.5 7))",
        "GEOMETRYCOLLECTION(POLYGON((0 1,1 1,1 2,0 1)),LINESTRINGM(9 51 0,9 52 1))",
        "MULTICURVE(COMPOUNDCURVE((9 51,9 51.2),CIRCULARSTRING(9 51.2,9 51.6,9 52)))",
        r#"{"type":"LineString","coordinates":[[9,51],[9,52]]}"#,
    ] {
        assert_kilometres(&read("n.tsv", &table(cell), ""), &[DEGREE_KM; 2], 1e-6);
    }
    assert_eq!(warnings(&read("n.tsv", &table("LINESTRING EMPTY"), "")), "");
    assert_warned(&read("n.tsv", &table("see drawing 7"), ""), &["other text", "n.tsv:3"]);
    assert_refused("n.tsv", table("LINESTRING(9 51,9 5"), "", &["n.tsv:3", "not whole"]);
}

#[test]
fn a_refusal_names_the_real_cause() {
    let link = "<kml><NetworkLink><Link><href>live.kml</href></Link></NetworkLink></kml>";
    assert_refused("n.kml", link, "", &["NetworkLink", "live.kml"]);
    assert_refused("n.kml", placemark("<Polygon/>"), "", &["polygons"]);
    let commas = placemark("<Point><coordinates>10,5,50,5</coordinates></Point>");
    assert_refused("n.kml", commas, "", &["n.kml:1:", "decimal point"]);
    assert_refused("n.shp", sample("routes.shp"), "", &[".dbf", "missing"]);
    for part in ["dbf", "prj", "shx"] {
        let bytes = sample(&format!("routes.{part}"));
        assert_refused(&format!("n.{part}"), bytes, "", &["part of a shapefile", "n.shp"]);
    }
    let raster = altered_geopackage("DELETE FROM gpkg_geometry_columns");
    assert_refused("n.gpkg", raster, "", &["raster"]);
    let plain = altered_geopackage("PRAGMA foreign_keys = OFF; DROP TABLE gpkg_contents");
    assert_refused("n.sqlite", plain, "", &["not a GeoPackage"]);
    assert_refused("n.zip", zip::<&[u8]>(&[("map.pdf", b"")]), "", &["map.pdf"]);
    assert_refused("n.zip", zip::<&[u8]>(&[("n.gdb/a1.gdbtable", b"")]), "", &["geodatabase"]);
    assert_refused("n.dwg", "AC1032", "", &["CAD drawing"]);
}

#[test]
fn a_fault_in_a_later_layer_is_placed_there() {
    let line = "<LineString><coordinates>0,50 0,51</coordinates></LineString>";
    let bad = placemark(&format!("{line}<ExtendedData><fit>x</fit></ExtendedData>"));
    let kmz =
        zip::<&[u8]>(&[("a.kml", &sample("ring.kml")), ("b.kml", format!("\n{bad}").as_bytes())]);
    assert_refused("n.kmz", kmz, "", &["b.kml:2:"]);
}

#[test]
fn a_deleted_record_of_a_shapefile_is_no_link() {
    let mut dbf = sample("routes.dbf");
    let first = usize::from(u16::from_le_bytes([dbf[8], dbf[9]]));
    dbf[first] = b'*';
    let files = [("N.SHP", &sample("routes.shp")[..]), ("N.DBF", &dbf)];
    let topology = read_all(&files, "crs = 'EPSG:27700'").unwrap();
    assert_kilometres(&topology, &RING_KM[1..], 1e-5);
}

#[test]
fn a_name_that_a_shapefile_cut_short_is_known() {
    let mut dbf = sample("routes.dbf");
    let name = dbf.windows(4).position(|bytes| bytes == b"fit\0").unwrap();
    dbf[name..name + 10].copy_from_slice(b"repair_tim");
    let topology = read_all(&[("n.shp", &sample("routes.shp")), ("n.dbf", &dbf)], "").unwrap();
    assert_eq!(topology.links[0].failure.mttr_hours.unwrap().get(), 1500.5);
}

#[test]
fn counts_in_headers_are_not_trusted() {
    // The number of points of the first route, and the number of records.
    for (name, at) in [("shp", 148), ("dbf", 4)] {
        let [mut shp, mut dbf] = ["routes.shp", "routes.dbf"].map(sample);
        (if name == "shp" { &mut shp } else { &mut dbf })[at..at + 4].fill(0xff);
        let archive = zip::<&[u8]>(&[("n.shp", &shp), ("n.dbf", &dbf)]);
        assert_refused("n.zip", archive, "", &["n.shp", "ends before"]);
    }
    let line = format!("wkt,id\n0102000000ffffffff{},a", "0".repeat(64));
    assert_refused("n.csv", line, "", &["ends before"]);
    let nested = format!("wkt,id\n{},a", "010700000001000000".repeat(1000));
    assert_refused("n.csv", nested, "", &["limit of 64"]);
    assert_refused("n.kml", "<kml>".to_owned() + &"<Folder>".repeat(100_000), "", &["limit of 64"]);
}

#[test]
fn an_endless_view_and_an_oversized_archive_are_refused() {
    let endless = "DROP TABLE routes; CREATE VIEW routes AS WITH RECURSIVE n(i) AS \
        (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT NULL AS geom FROM n WHERE i = 0";
    assert_refused("n.gpkg", altered_geopackage(endless), "", &["layer `routes`", "interrupted"]);

    // The unpacked size stands 24 bytes into an entry of the archive's directory.
    let mut kmz = zip::<&[u8]>(&[("doc.kml", b"<kml/>")]);
    let entry = kmz.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    kmz[entry + 24..entry + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert_refused("n.kmz", kmz, "", &["limit of 512 MiB"]);
}
