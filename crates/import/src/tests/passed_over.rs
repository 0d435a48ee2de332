//! Nothing that could change the answer is passed over in silence.

use fibercut_base::entry::Polarisation;

use super::*;

const LINKS: &str = "from,to,length_km\na,b,1\nb,c,2\n";

fn with_table(key: &str, text: &str, keys: &str) -> Result<Topology> {
    let files = [("links.csv", LINKS.as_bytes()), ("side.csv", text.as_bytes())];
    read_all(&files, &format!("{key} = 'side.csv'\n{keys}"))
}

#[test]
fn an_unused_column_is_told_by_its_name_or_its_values() {
    for (name, value, key) in [
        ("Resilience", "Gold", "protection"),
        ("Class", "1+1", "protection"),
        ("Product", "10 Gbit/s", "demand"),
        ("Port speed", "10", "demand"),
        ("Contract", "99.95%", "target_availability"),
        ("Stage", "Decommissioned", "status"),
    ] {
        let text = format!("id,from,to,{name}\nx,a,c,{value}\n");
        let read = |keys: &str| {
            with_table("circuits", &text, &format!("capacities = true\n{keys}")).unwrap()
        };
        assert_warned(&read(""), &[name, &format!("`network.service_columns.{key}`")]);
        assert_eq!(warnings(&read(&format!("service_columns.{key} = ''"))), "");
    }
    let plain = "id,from,to,Customer,Floor,Paid,Port\nx,a,c,Bank,5 m,yes,E1\n";
    assert_eq!(warnings(&with_table("circuits", plain, "capacities = true").unwrap()), "");
    assert_warned(
        &with_table("nodes", "id,Where\na,\"50.1, 10.2\"\n", "").unwrap(),
        &["`Where`", "positions"],
    );
    assert_warned(
        &read("l.csv", "from,to,Notes\na,b,not yet built - awaiting a permit\n", ""),
        &["`Notes`"],
    );
    assert_warned(&read("l.csv", "from,to,Type\na,b,Proposed\n", ""), &["the status `Proposed`"]);
    assert_warned(&read("l.csv", "from,to,Margin for fades\na,b,30\n", ""), &["fade_margin"]);
    for (key, header) in [("nodes", "id"), ("risks", "id,fit"), ("circuits", "from,to")] {
        assert_warned(&with_table(key, header, "").unwrap(), &["`side.csv` has no rows"]);
    }
}

#[test]
fn a_page_of_a_reply_is_not_the_whole_network() {
    let line = r#"{"geometry":{"type":"LineString","coordinates":[[10,50],[11,50]]}}"#;
    let reply = |more: &str| read("n.json", &format!(r#"{{"features":[{line}],{more}}}"#), "");
    for more in [
        r#""properties":{"exceededTransferLimit":true}"#,
        r#""numberMatched":2"#,
        r#""links":[{"rel":"next","href":"page-2"}]"#,
    ] {
        assert_warned(&reply(more), &["only one page"]);
    }
    let whole =
        r#""exceededTransferLimit":false,"numberMatched":1,"next":null,"links":[{"rel":"self"}]"#;
    assert_eq!(warnings(&reply(whole)), "");
}

/// Each has an old, hidden sheet `Links`. On the other, `b-c` is hidden, `a-c` is struck out, and so
/// is only the length of `c-d`.
#[test]
fn hidden_and_struck_rows_are_found_in_every_format() {
    for ending in ["xlsx", "xls", "ods"] {
        let read = |keys: &str| open(&data(&format!("formats/marked.{ending}")), keys).unwrap();
        assert_warned(
            &read(""),
            &["`Links` has links but is hidden", "1 hidden link", "1 struck-out link"],
        );
        let settled =
            read("sheet = 'Spans 2026'\nleave_out = ['struck-out']\nin_service = ['hidden']");
        assert_eq!(
            (ends(&settled).join(" "), warnings(&settled)),
            ("a-b b-c c-d".into(), "".into())
        );
        assert_eq!(ends(&read("leave_out = ['hidden']")), ["a-b", "a-c", "c-d"]);
        assert_eq!(ends(&read("sheet = 'Links'")), ["x-y"]);
    }
}

#[test]
fn a_name_gives_a_status_only_where_it_is_plain() {
    for (name, is_kept) in [
        ("South (future)", false),
        ("Proposed bypass", false),
        ("Future Park", true),
        ("North (upgrade planned)", true),
        ("Cut Bank (old)", true),
    ] {
        let topology = read(
            "l.csv",
            &format!("name,from,to\nmain,a,b\n{name},a,b\n"),
            "leave_out = ['planned']",
        );
        assert_eq!(topology.links.len(), 1 + usize::from(is_kept), "{name}");
    }
}

#[test]
fn a_total_is_told_from_a_site_of_that_name() {
    let ids = |text| node_ids(&with_table("nodes", text, "").unwrap()).join(" ");
    assert_eq!(ids("id,customers\na,5\nb,7\nTotal,12\n"), "a b c");
    assert_eq!(ids("id,customers\na,5\nb,7\nTotal,3\n"), "a b Total c");
}

#[test]
fn a_matrix_with_named_rows_is_no_list_of_links() {
    for rows in [
        "A 0 10 20\nB 10 0 15\nC 20 15 0\n",
        "3\nA 0\nB 10 0\nC 20 15 0\n",
        "A - 1 2\nB 3 - 4\nC 5 6 -\n",
    ] {
        assert_refused("m.txt", rows, "", &["matrix whose columns have no names"]);
    }
}

#[test]
fn places_are_read_as_surveyors_write_them() {
    let place = |header: &str, cells: &str| {
        let topology = with_table("nodes", &format!("id;{header}\na;{cells}\n"), "")?;
        let point = topology.nodes[0].position.and_then(Position::on_globe).unwrap();
        Ok::<_, fibercut_base::error::Error>([point.lat.get(), point.lon.get()])
    };
    for (header, cells) in [
        ("lat;lon", "33°52'30\"S;70°39'00\"W"),
        ("lat;lon", "S 33 52.5;W 70 39"),
        ("lat;lon", "-33:52:30;-70:39:00"),
        ("lat;lon", "33d52m30sS;70-39-00,0W"),
        ("lat;lon", "33.875 S;70.65° W"),
        ("GPS", "33°52′30″S 70°39′W"),
        ("GPS", "W70.65 S33.875"),
        ("position", "335230S 0703900W"),
        ("lat deg;lat min;lat sec;lat dir;lon deg;lon min", "33;52;30;S;-70;39"),
        ("Lat, Long", "-33.875, -70.65"),
        ("lon_lat", "(-70.65 -33.875)"),
    ] {
        let [lat, lon] = place(header, cells).unwrap();
        assert!((lat + 33.875).hypot(lon + 70.65) < 1e-9, "{cells}");
    }
    for cells in ["70°39'W;33°52'S", "33°72'S;70°W", "-33 S;70 W", "33.5 30 S;70 W"] {
        assert!(place("lat;lon", cells).is_err(), "{cells}");
    }
}

#[test]
fn signals_have_their_rates() {
    for (signal, gbps) in [
        ("STM-16", 2.48832),
        ("OC-192c", 9.95328),
        ("E1", 0.002048),
        ("4 x VC-4", 0.62208),
        ("VC-4-16c", 2.48832),
        ("VC-12", 0.002048),
        ("ODU2e", 10.0),
        ("OTUC4", 400.0),
        ("2x100G", 200.0),
        ("GE", 1.0),
        ("10GE LAN", 10.0),
        ("100BASE-TX", 0.1),
        ("10GBASE-LR", 10.0),
    ] {
        let topology =
            with_table("circuits", &format!("from,to,rate\na,c,{signal}\n"), "capacities = true")
                .unwrap();
        assert!(
            (topology.services[0].routing.demand.unwrap().get() / gbps - 1.0).abs() < 1e-12,
            "{signal}"
        );
    }
}

#[test]
fn radio_settings_are_read_only_where_they_are_a_radios() {
    for frequency in ["23", "23 GHz", "23000", "23000 MHz"] {
        let text = format!("from,to,Frequency,Pol,Fade margin (dB)\na,b,{frequency},V,30\n");
        let (_, radio) = read("l.csv", &text, "").radios[0];
        let figures =
            [radio.frequency_ghz, radio.fade_margin_db].map(|figure| figure.unwrap().get());
        assert_eq!((figures, radio.polarisation), ([23.0, 30.0], Some(Polarisation::Vertical)));
    }
    assert!(read("l.csv", "from,to,frequency\na,b,193.1\n", "").radios.is_empty());
}

#[test]
fn dos_code_pages_are_named_or_guessed() {
    let ids =
        |bytes: &[u8], keys| node_ids(&read_all(&[("l.csv", bytes)], keys).unwrap()).join(" ");
    assert_eq!(ids(b"from,to\nK\x94ln,M\x81nchen\n", ""), "Köln München");
    assert_eq!(ids(b"from,to\n\x9d\xa2d\xab,Pozna\xe4\n", "encoding = 'cp852'"), "Łódź Poznań");
    assert_eq!(ids(b"from,to\nL\x92Aquila,K\xf6ln\n", ""), "L’Aquila Köln");
}
