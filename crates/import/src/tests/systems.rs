//! Coordinate systems, and lengths that contradict the map.

use fibercut_base::geo::GeoPoint;
use fibercut_base::units::{Latitude, Longitude};

use super::maps::{sample, sample_path};
use super::*;

/// How far from where PROJ has it a point in that system is put, in metres.
fn error_of(crs: &str, [x, y, lon, lat]: [f64; 4]) -> Option<f64> {
    let text = format!(r#"{{"geometry":{{"type":"Point","coordinates":[{x},{y}]}}}}"#);
    let topology =
        read_all(&[("n.geojson", text.as_bytes())], &format!("crs = '''{crs}'''")).ok()?;
    let Some(Position::Globe(point)) = topology.nodes[0].position else { return None };
    let right = GeoPoint { lat: Latitude::new(lat).ok()?, lon: Longitude::new(lon).ok()? };
    Some(1000.0 * point.distance_to(right).get())
}

#[test]
fn points_land_where_proj_puts_them() {
    let mut faults = Vec::new();
    for row in csv::Reader::from_path(sample_path("systems.csv")).unwrap().deserialize() {
        let (code, numbers, crs): (u32, [f64; 4], String) = row.unwrap();
        // A `.prj` does not place its datum, and these parameters fit several datums.
        let is_unshifted = crs.contains('[') && [4230, 4807, 26717].contains(&code);
        let allowed = if is_unshifted { 200.0 } else { 20.0 };
        let error = error_of(&crs, numbers);
        if !error.is_some_and(|metres| metres < allowed) {
            faults.push(format!("{code} {crs:.6} {error:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_code_is_found_in_every_spelling() {
    for name in [
        "32630",
        "epsg:32630",
        "EPSG:32630+5701",
        "urn:ogc:def:crs:EPSG:6.6:32630",
        "urn:ogc:def:crs,crs:EPSG::32630,crs:EPSG::5701",
        "http://www.opengis.net/def/crs/EPSG/0/32630",
        "+init=epsg:32630",
        "+proj=utm +zone=30 +datum=WGS84",
    ] {
        // The origin of zone 30, moved north by a degree of the meridian of WGS 84 at scale 0.9996.
        assert!(error_of(name, [500_000.0, 110_530.16, -3.0, 1.0]).unwrap() < 0.1, "{name}");
    }
    for name in ["CRS:84", "OGC:CRS84", "urn:ogc:def:crs:OGC:1.3:CRS84", "WGS 84"] {
        assert_eq!(error_of(name, [10.0, 50.0, 10.0, 50.0]), Some(0.0), "{name}");
    }
    assert!(error_of("ESRI:102100", [111_319.49, 0.0, 1.0, 0.0]).unwrap() < 0.1);
}

#[test]
fn a_system_that_is_missing_unknown_or_wrong_is_warned_of() {
    let wkt =
        |srid: &str, points: &str| format!("from,to,geom\na,b,\"{srid}LINESTRING({points})\"");
    let (grid, degrees) = ("500000 5000000,503000 5004000", "10 50,10 51");
    for (text, length, words) in [
        (wkt("", grid), 5.0, "no system is stated"),
        (wkt("SRID=99999;", grid), 5.0, "`EPSG:99999` is not known"),
        (wkt("SRID=4326;", grid), 5.0, "do not fit"),
        (wkt("SRID=99999;", degrees), DEGREE_KM, "taken as longitude"),
        (wkt("SRID=3857;", degrees), DEGREE_KM, "do not fit"),
    ] {
        let topology = read("n.csv", &text, "");
        assert_kilometres(&topology, &[length], 1e-6);
        assert_warned(&topology, &[words, "network.crs"]);
    }
    assert_warned(&read("n.csv", &wkt("", "35 139,36 140"), ""), &["latitude first"]);
    let [shp, dbf] = ["routes.shp", "routes.dbf"].map(sample);
    assert_warned(&read_all(&[("n.shp", &shp), ("n.dbf", &dbf)], "").unwrap(), &[".prj"]);
    assert_refused("n.csv", wkt("", grid), "crs = 'EPSG:1'", &["not a known coordinate system"]);

    let local = r#"crs = 'LOCAL_CS["Plant",LOCAL_DATUM["x",0],UNIT["foot",0.3048]]'"#;
    assert_kilometres(&read("n.csv", &wkt("", grid), local), &[5.0 * 0.3048], 1e-9);
}

#[test]
fn sites_in_a_table_take_the_system_that_is_named() {
    let sites = b"site,easting,northing\na,0,111325.14\nb,0,222684.21";
    let files = [("n.csv", &b"from,to\na,b"[..]), ("sites.csv", sites)];
    assert_warned(&read_all(&files, "nodes = 'sites.csv'").unwrap(), &["network.crs"]);
    let topology = read_all(&files, "nodes = 'sites.csv'\ncrs = 'EPSG:3857'").unwrap();
    assert_kilometres(&topology, &[DEGREE_KM], 1e-6);
}

#[test]
fn link_rows_may_give_the_coordinates_of_their_ends() {
    for header in [
        "from,to,lat_a,lon_a,lat_b,lon_b",
        "from,to,From Latitude,From Longitude,To Latitude,To Longitude",
        "A end,Z end,A End Lat (deg),A End Long (deg),Z End Lat (deg),Z End Long (deg)",
        "source,target,src_lat,src_lng,dst_lat,dst_lng",
        "from,to,lat1,lon1,lat2,lon2",
        "cable,route,start_lat,start_lon,end_lat,end_lon",
    ] {
        let topology = read("n.csv", &format!("{header}\na,b,50,9,51,9\nb,c,51,9,53,9"), "");
        assert_eq!(topology.nodes.len(), 3, "{header}");
        assert_kilometres(&topology, &[DEGREE_KM, 2.0 * DEGREE_KM], 1e-6);
    }
    let grid = "from,to,x1,y1,x2,y2\na,b,0,111325.14,0,222684.21";
    assert_kilometres(&read("n.csv", grid, "crs = '3857'"), &[DEGREE_KM], 1e-6);
    let disputed = read("n.csv", "from,to,lat1,lon1,lat2,lon2\na,b,50,9,51,9\nb,c,52,9,53,9", "");
    assert_warned(&disputed, &["disagree", "`b`"]);
    assert_kilometres(&disputed, &[DEGREE_KM; 2], 1e-6);
}

#[test]
fn a_length_that_cannot_be_its_routes_gives_way() {
    let with = |[first, second]: [f64; 2], keys| {
        let rows = format!(
            "a,b,{first},\"LINESTRING(9 50,9 51)\"\nb,c,{second},\"LINESTRING(9 51,9 52)\""
        );
        read("n.csv", &format!("from,to,length,wkt\n{rows}"), keys)
    };
    for (stated, words) in [
        ([0.0; 2], "0 is no length"),
        ([1.0; 2], "degrees"),
        ([111_195.0; 2], "metres"),
        ([69.1; 2], "miles"),
        ([176.0, 180.0], "Web Mercator"),
    ] {
        let topology = with(stated, "");
        assert_kilometres(&topology, &[DEGREE_KM; 2], 1e-6);
        assert_warned(&topology, &["2 links contradicts", words]);
    }
    assert_eq!(warnings(&with([111.0, 130.0], "")), "");
    for (stated, keys) in [([90.0, 120.0], ""), ([50.0, 120.0], "length_unit = 'km'")] {
        assert_eq!(lengths(&with(stated, keys)), stated);
        assert_warned(&with(stated, keys), &["1 link is far from", "kept"]);
    }
}

#[test]
fn a_stray_point_neither_lengthens_a_route_in_silence_nor_overrules_its_length() {
    let null = read("n.csv", "from,to,wkt\na,b,\"LINESTRING(9 50,0 0,9 51)\"", "");
    assert_kilometres(&null, &[DEGREE_KM], 1e-6);
    assert_warned(&null, &["0, 0"]);
    let rows =
        ["9 50,9 51", "9 51,9 52", "9 52,90 52.5,9 53"].map(|p| format!("120,\"LINESTRING({p})\""));
    let typo = read("n.csv", &format!("km,wkt\n{}", rows.join("\n")), "");
    assert_eq!(lengths(&typo), [120.0; 3]);
    assert_warned(&typo, &["1 link is far from"]);
}

#[test]
fn a_length_is_held_against_the_great_circle() {
    let with =
        |km: f64| read("n.csv", &format!("from,to,km,lat1,lon1,lat2,lon2\na,b,{km},50,9,51,9"), "");
    assert_eq!(warnings(&with(140.0)), "");
    assert_warned(&with(80.0), &["shorter than the great circle", "a-b"]);
    assert_warned(&with(111_195.0), &["far longer", "metres"]);
    assert_warned(&with(0.0), &["distance between the ends is used"]);
    assert_kilometres(&with(0.0), &[DEGREE_KM], 1e-6);
}

/// The coordinates are those that PROJ gives for each place.
#[test]
fn unusual_axes_and_units_are_converted_and_a_wrong_system_is_refused() {
    for (code, numbers) in [
        (5513, [1043627.8318, 744429.7317, 14.4, 50.08]),
        (2065, [1043627.8318, 744429.7317, 14.4, 50.08]),
        (8044, [-227008.0064, -18780.2881, 14.4, 50.08]),
        (3167, [22134.1101, 21996.7323, 102.0, 4.0]),
        (7400, [0.1816, 53.8890, 2.5, 48.5]),
    ] {
        let error = error_of(&format!("EPSG:{code}"), numbers);
        assert!(error.is_some_and(|metres| metres < 400.0), "{code}: {error:?}");
    }
    // These are the axes of 5513, under the code of the system that counts east and north.
    let prague = "name,wkt\nPrague,POINT (1043628 744430)\n";
    assert_refused(
        "n.csv",
        prague,
        "crs = 'EPSG:5514'",
        &["outside the area that `EPSG:5514` is for"],
    );
    let north_sea = read("n.csv", "name,wkt\nRig,POINT (1500000 600000)\n", "crs = 'EPSG:27700'");
    assert_warned(&north_sea, &["outside the area"]);
}
