//! Values that could be taken for something else: read rightly, or warned of.

use super::*;

const PLANNED: &str = "leave_out = ['planned']";

fn with_column(name: &str, [one, other]: [&str; 2], keys: &str) -> Topology {
    read("l.csv", &format!("from;to;{name}\na;b;{one}\nb;c;{other}\n"), keys)
}

#[test]
fn a_group_that_may_be_a_list_a_filler_or_a_ditto_mark_is_warned_of() {
    for list in ["D1 & D2", "D2/D1", "D1+D2", "D1 and D2", "D1 D2"] {
        assert_warned(&with_column("duct", [list, "D1"], ""), &[list, "a list"]);
    }
    assert_warned(&with_column("duct", ["D1 & D2", "D3 & D1"], ""), &["a list"]);
    assert_warned(&with_column("duct", ["0", "0"], ""), &["`0`", "no group"]);
    assert_warned(&with_column("duct", ["-1", "-1"], ""), &["`-1`", "no group"]);
    assert_warned(&with_column("duct", ["D1", "Same as above"], ""), &["ditto"]);
    for names in [["North", "North bridge"], ["A/1", "A/2"], ["0", "1"], ["No 5", "No name road"]] {
        let topology = with_column("duct", names, "");
        assert_eq!((topology.groups.len(), &*warnings(&topology)), (2, ""));
    }
}

#[test]
fn words_for_no_group_and_decimal_commas_make_no_group() {
    for word in ["no duct", "None assigned", "UNASSIGNED", "not in a duct"] {
        assert!(with_column("duct", [word, word], "").groups.is_empty(), "{word}");
    }
    assert_eq!(groups(&with_column("duct", ["7,0", "7"], "")), ["7: 0 1"]);
    assert_eq!(groups(&with_column("duct", ["7,0", "7,8"], "")), ["7: 0 1", "0: 0", "8: 1"]);
}

#[test]
fn a_row_for_each_link_and_group_is_warned_of() {
    let links = |second| read("l.csv", &format!("from,to,km,duct\na,b,10,D1\n{second}"), "");
    assert_warned(&links("a,b,10,D2"), &["parallel links", "one cell"]);
    assert_eq!(warnings(&links("a,b,10,D1|D2")), "");
    assert_eq!(warnings(&links("a,b,12,D2")) + &warnings(&links("a,b,10,D1")), "");
}

#[test]
fn a_status_that_lies_ahead_is_not_in_service() {
    let links = |status| with_column("status", ["Active", status], PLANNED);
    for status in ["Pre-operational", "Awaiting go-live", "In service: no", "Pre-construction"] {
        assert_eq!(ends(&links(status)), ["a-b"], "{status}");
    }
    for status in ["Ready for service 2028", "Active from 2028", "Ready to build"] {
        assert_warned(&links(status), &[status, "not understood"]);
        assert_warned(&with_column("status", ["Active", status], ""), &[status, "not understood"]);
    }
    for status in ["Active (upgrade planned 2028)", "Live since 2025", "Built 2009", "Pre-existing"]
    {
        assert_eq!((links(status).links.len(), &*warnings(&links(status))), (2, ""));
    }
    assert_warned(&with_column("phase", ["1", "2"], PLANNED), &["no link or node has a status"]);
}

#[test]
fn kml_folders_and_descriptions_give_statuses_and_groups() {
    let map = |folder: &str, description: &str| {
        let line = |to| format!("<LineString><coordinates>10,50 {to}</coordinates></LineString>");
        let text = format!(
            "<kml><Document><Placemark>{}</Placemark><Folder><name>{folder}</name><Placemark>\
             <description>{description}</description>{}</Placemark></Folder></Document></kml>",
            line("11,50"),
            line("10,51")
        );
        read("m.kml", &text, PLANNED)
    };
    for (folder, kept) in [("Out of service", 1), ("Geplant", 1), ("Broken Hill", 2), ("Down", 2)] {
        assert_eq!(map(folder, "").links.len(), kept, "{folder}");
    }
    assert_eq!(map("East", "Status: Planned").links.len(), 1);
    for text in ["<![CDATA[<b>Duct:</b> D1<br>Length: long]]>", "Duct: D1<br/>From: the mill"] {
        assert_eq!(groups(&map("East", text)), ["D1: 1"]);
    }
}

#[test]
fn an_unused_column_that_seems_to_matter_is_warned_of() {
    let names = "Cuts/yr|Cuts/km/year|FIT/mile|Uptime|SLA|Restoration time|Mileage|Shape_Length|\
        length.value|ducts.id";
    for name in names.split('|') {
        assert_warned(&with_column(name, ["1", "2"], ""), &[name, "not used"]);
    }
    for name in ["Wavelength", "Profit", "Duct owner", "Island"] {
        assert_eq!(warnings(&with_column(name, ["1", "2"], "")), "");
    }
}

#[test]
fn a_rate_for_another_length_is_refused() {
    let cases = [("fit_per_km", "FIT/mile"), ("fit_per_km", "FIT per 100 km"), ("fit", "FIT/km")];
    for (field, name) in cases {
        let keys = format!("columns.{field} = '{name}'");
        assert_refused("l.csv", format!("from,to,{name}\na,b,3"), &keys, &[name, "convert"]);
    }
}

#[test]
fn the_unit_of_lengths_comes_from_a_name_or_a_title_or_is_doubted() {
    let mapped = |name| with_column(name, ["1000", "2000"], &format!("columns.length = '{name}'"));
    assert_kilometres(&mapped("Mileage"), &[1609.344, 3218.688], 1e-12);
    assert_kilometres(&mapped("Footage"), &[0.3048, 0.6096], 1e-12);
    let titled = |title, keys| read("l.csv", &format!("{title}\nfrom,to,length\na,b,9000\n"), keys);
    assert_eq!(lengths(&titled("All lengths in metres", "")), [9.0]);
    assert_eq!(lengths(&titled("All lengths in metres", "length_unit = 'km'")), [9000.0]);
    assert_warned(&titled("Lengths over 500 m", ""), &["no unit", "length_unit"]);
}

#[test]
fn a_node_in_two_spellings_answers_to_both_or_is_warned_of() {
    let topology = read("l.csv", "from,to\n01,2\n1,3\n", "");
    assert_eq!((&*topology.nodes[0].id, topology.nodes[0].alias.as_deref()), ("01", Some("1")));
    assert_warned(&read("l.csv", "from,to\nA,B\nb,C\n", ""), &["`B` and `b`"]);
}
