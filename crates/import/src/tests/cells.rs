//! What a cell means: no value, a list, a time, or a number in the unit of another cell.

use super::*;

/// The same two parallel links as a table, GML, GraphML, node-link JSON and GeoJSON.
fn in_every_format(column: &str, values: [&str; 2]) -> [(&'static str, String); 5] {
    let each = |write: &dyn Fn(&str) -> String, between: &str| values.map(write).join(between);
    let members = |value: &str| format!(r#""from":"A","to":"B","{column}":"{value}""#);
    let gml = each(&|value| format!("edge [ source 0 target 1 {column} \"{value}\" ]"), " ");
    let xml = each(
        &|v| {
            format!(
                "<edge source='A' target='B'><data key='{column}'><![CDATA[{v}]]></data></edge>"
            )
        },
        "",
    );
    let features = each(&|value| format!(r#"{{"properties":{{{}}}}}"#, members(value)), ",");
    [
        ("n.csv", format!("from,to,{column}\n{}", each(&|value| format!("A,B,\"{value}\""), "\n"))),
        ("n.gml", format!("graph [ node [ id 0 label \"A\" ] node [ id 1 label \"B\" ] {gml} ]")),
        (
            "n.graphml",
            format!("<graphml><graph><node id='A'/><node id='B'/>{xml}</graph></graphml>"),
        ),
        ("n.json", format!(r#"{{"links":[{}]}}"#, each(&|v| format!("{{{}}}", members(v)), ","))),
        ("n.geojson", format!(r#"{{"features":[{features}]}}"#)),
    ]
}

const PLACEHOLDERS: [&str; 14] = [
    "-", "—", "---", "?", "N/A", "n.a.", "NA", "None", "nan", "NaN", "TBD", "[]", "<NA>", "(null)",
];

#[test]
fn placeholders_are_no_name_and_no_number_in_any_format() {
    for none in PLACEHOLDERS {
        for (name, text) in in_every_format("duct", [none; 2]) {
            assert_eq!(groups(&read(name, &text, "")), [""; 0], "{text}");
        }
        for (name, text) in in_every_format("length_km", ["7", none]) {
            assert_eq!(lengths(&read(name, &text, "")), [7.0], "{text}");
        }
        let ids = read("l.csv", &format!("id,from,to\n{none},A,B\n{none},B,C"), "").links;
        assert!(ids.iter().all(|link| link.id.is_none()), "{none}");
        let dangling = format!("from,to\nA,B\nA,{none}\nB,{none}");
        assert_refused("l.csv", &dangling, "", &["l.csv:3", "placeholder", "dangling"]);
        assert_eq!(ends(&read("l.csv", &dangling, "leave_out = ['dangling']")), ["A-B"]);
    }
    let python = r#"{"links":[{"source":"NaN Hill","target":"B","km":NaN,"cost":-Infinity}]}"#;
    let topology = read("n.json", python, "");
    assert_eq!((ends(&topology), lengths(&topology)), (vec!["NaN Hill-B".into()], vec![]));
}

#[test]
fn a_listed_site_may_be_called_na() {
    let files: [(_, &[u8]); 2] = [("l.csv", b"from,to\nNA,Nan\n"), ("n.csv", b"id\nNA\n")];
    assert_eq!(ends(&read_all(&files, "nodes = 'n.csv'").unwrap()), ["NA-Nan"]);
}

#[test]
fn errors_are_refused_in_the_columns_that_are_read() {
    for error in ["#N/A", "#REF!", "#NAME?", "#WERT!", "#¡VALOR!", "Err:502", "#####"] {
        for column in ["duct", "length", "status"] {
            for (name, text) in in_every_format(column, ["1", error]) {
                assert_refused(name, text, "", &[column, "the error", error]);
            }
        }
        assert_eq!(read("l.csv", &format!("from,to,owner\nA,B,{error}"), "").links.len(), 1);
    }
    assert_eq!(groups(&read("l.csv", "from,to,duct\nA,B,#12\n", "")), ["#12: 0"]);
}

#[test]
fn the_position_zero_zero_is_unknown_among_real_places() {
    let placed = |sites: &str, keys: &str| {
        let files = [("l.csv", &b"from,to\nA,B\n"[..]), ("n.csv", sites.as_bytes())];
        let topology = read_all(&files, &format!("nodes = 'n.csv'\n{keys}")).unwrap();
        let is_placed = topology.nodes[1].position.is_some();
        assert_eq!(topology.notes.iter().any(|note| note.is_warning()), !is_placed);
        is_placed
    };
    assert!(!placed("id,lat,lon\nA,52.5,13.4\nB,0.0,0\n", ""));
    assert!(!placed("id,wkt\nA,POINT (13.4 52.5)\nB,POINT (0 0)\n", ""));
    assert!(placed("id,lat,lon\nA,0,1\nB,0,0\n", ""));
    assert!(placed("id,x,y\nA,300,20\nB,0,0\n", ""));
    assert!(placed("id,x,y\nA,52.5,13.4\nB,0,0\n", "coordinates = 'sketch'"));
}

#[test]
fn lists_are_read_however_they_are_written() {
    let lists = "1;2 [1,_2] ['1','2'] (1,_2,) {1,2} [1_2] ['1'_'2'] [1.0,_2.0,_nan] 01|2 1_2 1/2 \
        (2:1,2) c(1,_2)";
    for list in lists.split(' ').map(|list| list.replace('_', " ")) {
        for (name, text) in in_every_format("srlg", ["1", &list]) {
            assert_eq!(groups(&read(name, &text, "")), ["1: 0 1", "2: 1"], "{text}");
        }
    }
    let names = "from,to,duct\nA,B,\"['Quay, north', 'Mill Lane']\"\nA,B,(old) King's Road (A1)\n";
    let expected = ["Quay, north: 0", "Mill Lane: 0", "(old) King's Road (A1): 1"];
    assert_eq!(groups(&read("l.csv", names, "")), expected);
}

#[test]
fn ids_are_matched_without_their_zeros() {
    let files: [(_, &[u8]); 3] = [
        ("l.csv", b"from,to,duct\n1,2.0,7.0\n2,010,\n"),
        ("n.csv", b"id\n001\n002\n10\n"),
        ("r.csv", b"id,fit\n007,5\n"),
    ];
    let topology = read_all(&files, "nodes = 'n.csv'\nrisks = 'r.csv'").unwrap();
    assert_eq!(ends(&topology), ["001-002", "002-10"]);
    assert_eq!(topology.groups[0].failure.fit.unwrap().get(), 5.0);
    assert_eq!(
        ends(&read("l.csv", "from,to\n1,2.0\n2,3.0\n1.1,1.10\n", "")),
        ["1-2", "2-3.0", "1.1-1.10"]
    );
    assert_warned(&read("l.csv", "from,to\n01,2\n1,3\n", ""), &["`01` and `1`"]);
    let twins: [(_, &[u8]); 2] = [("l.csv", b"from,to\n1,2\n"), ("n.csv", b"id\n01\n001\n")];
    assert!(read_all(&twins, "nodes = 'n.csv'").unwrap_err().to_string().contains("zeros"));
}

#[test]
fn times_may_have_several_parts() {
    let times = [
        "36:30",
        "36:30:00",
        "36:30 h",
        "1 day, 12:30:00",
        "1 days 12:30:00",
        "36h30",
        "1d 12h 30m",
        "36 h 30 min",
        "PT36H30M",
        "P1DT12H30M",
    ];
    for time in times {
        for header in ["mttr", "Repair time (hh:mm)"] {
            let topology = read("l.csv", &format!("from;to;{header}\nA;B;{time}"), "");
            assert_eq!(topology.links[0].failure.mttr_hours.unwrap().get(), 36.5, "{time}");
        }
    }
    assert_refused("l.csv", "from,to,mttr (min)\nA,B,4:30", "", &["hours and minutes"]);
    for wrong in ["mttr\nA,B,4:75", "mttr\nA,B,6 m", "length\nA,B,4:00"] {
        assert_refused("l.csv", format!("from,to,{wrong}"), "", &["not a number"]);
    }
}

#[test]
fn units_come_from_a_second_row_or_a_column() {
    for text in [
        "from,to,length,mttr\n-,-,m,min\nA,B,2500,90",
        "from,to,length,mttr\nsite,site,[metres],(in minutes)\nA,B,2500,90",
        "Section,,Route length,Repair\nFrom,To,(m),time\nA,B,2500,1.5",
        "Link,,Length,MTTR\nFrom,To,m,min\nA,B,2500,90",
        "A end,,Z end,,Length,MTTR\nSite,Port,Site,Port,(m),(h)\nA,p1,B,p2,2500,1.5",
        "mttr,length,from,to\nmin,m,-,-\n90,2500,A,B",
        ",,m,min\nfrom,to,length,mttr\nA,B,2500,90",
        "from,to,length,Unit,mttr,Unit\nA,B,2500,Meters,90,min",
        "from,to,mttr_unit,length_unit,length,mttr,business unit\nA,B,days,cm,250000,0.0625,h",
    ] {
        let topology = read("l.csv", text, "");
        assert_eq!(
            (ends(&topology), lengths(&topology)),
            (vec!["A-B".into()], vec![2.5]),
            "{text}"
        );
        assert_eq!(topology.links[0].failure.mttr_hours.unwrap().get(), 1.5, "{text}");
    }
    assert_eq!(ends(&read("l.csv", "from,to\nm,h\nh,d\n", "")), ["m-h", "h-d"]);
    assert_refused("l.csv", "from,to,length\n,,(chains)\nA,B,2", "", &["unit in the header"]);
    assert_refused("l.csv", "from,to,length,length_unit\nA,B,2,rods", "", &["`rods`"]);
    assert_refused("l.csv", "from,to,length,unit\nA,B,2,m\nB,C,3,", "", &["l.csv:3", "missing"]);
}

#[test]
fn statuses_are_listed_with_what_was_done() {
    let kept = |status: &str, keys: &str| {
        let keys = format!("leave_out = ['planned']\n{keys}");
        let read = |(name, text): (_, String)| read(name, &text, &keys);
        let topologies = in_every_format("status", ["Active", status]).map(read);
        assert_noted(&topologies[0], "`Active` (1): in service, kept");
        assert_noted(&topologies[0], &format!("`{status}` (1)"));
        assert!(topologies.iter().all(|other| other.links.len() == topologies[0].links.len()));
        (topologies[0].links.len(), topologies[0].notes.iter().any(|note| note.is_warning()))
    };
    for status in [
        "Out of service",
        "OUT_OF_SERVICE",
        "underConstruction",
        "not in use",
        "no longer active",
        "to be built",
        "Planned (live 2030)",
        "außer Betrieb",
        "décommissioned",
    ] {
        assert_eq!(kept(status, ""), (1, false), "{status}");
    }
    for status in ["In service", "Active (upgrade planned)", "upgrade planned; live", "en service"]
    {
        assert_eq!(kept(status, ""), (2, false), "{status}");
    }
    assert_eq!(kept("code 9", ""), (2, true));
    assert_eq!(kept("code 9", "out_of_service = ['Code 9']"), (1, false));
    assert_eq!(kept("reserved", "in_service = ['reserved']"), (2, false));
    let flags = read("l.csv", "from,to,In service\nA,B,yes\nB,C,no\n", "leave_out = ['planned']");
    assert_eq!(ends(&flags), ["A-B"]);
}

#[test]
fn failure_data_is_used_or_warned_of() {
    for (name, text) in in_every_format("reliability", ["0.99", "0.9"]) {
        assert_eq!(read(name, &text, "").links[1].failure.availability.unwrap().get(), 0.9);
    }
    let mixed = read("l.csv", "from,to,fit,reliability\nA,B,5,\nB,C,,0.9\n", "");
    assert_eq!(mixed.links[1].failure.availability.unwrap().get(), 0.9);
    let scored = read("l.csv", "from,to,fit,reliability\nA,B,5,255\n", "");
    assert_eq!(scored.links[0].failure.availability, None);
    for column in ["Failure rate", "Sheath (m)", "SRLG list"] {
        assert_warned(&read("l.csv", &format!("from,to,{column}\nA,B,1\n"), ""), &[column]);
    }
}
