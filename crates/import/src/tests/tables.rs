//! Tables and edge lists as people save them.

use super::*;

#[test]
fn untidy_tables_read_as_the_clean_one() {
    for text in [
        "from,to,length\nA,B,12.5\nB,C,3\n",
        "Links, as built\n\n FROM , To ,Length (KM),\n\nA, B ,12.5,\n,,,\nB,C,3,\nTotal,,15.5\n",
        "Site A;Site B;Länge [m]\nA;B;12 500\nB;C;3000,0\n",
        "sep=|\nsrc|dst|km\nA|B|12,5\nsrc|dst|km\nB|C|3\n",
        "source,start,end,Route km\nsurvey,A,B,\"12,5\"\nmap,B,C,3000 m\n",
        "from,to,km,\nA,B,12.5,relaid\nB,C,3,\n",
        "from,to,length\n,,[m]\nA,B,12500\nB,C,3000\n",
        "a,b,dist\nA,B,1.25e1\nB,C,3\n",
        "from to length\nA B 12.5\nB C 3\n",
        "A,B,12.5\nB,C,3\n",
        "% comment\nA B 12,5\nB\tC  3 # the spur\n",
        "A B {'length': 12.5, 'colour': 'red'}\nB C {'length': 3, 'colour': 'blue'}\n",
    ] {
        for name in ["links.csv", "links.txt"] {
            let topology = read(name, text, "");
            assert_eq!(ends(&topology), ["A-B", "B-C"], "{text}");
            assert_eq!(lengths(&topology), [12.5, 3.0], "{text}");
        }
    }
}

#[test]
fn nodes_that_look_like_headers_stay_nodes() {
    let topology = read("links.csv", "node1,node2\nnode2,node3\n", "");
    assert_eq!(ends(&topology), ["node1-node2", "node2-node3"]);
    assert_eq!(ends(&read("links.txt", "a b\nc d\n", "")), ["a-b", "c-d"]);
    assert_eq!(ends(&read("links.txt", "1 2 5\n", "")), ["1-2"]);
    assert_eq!(ends(&read("links.csv", "from,to\nnode1,node2\n", "")), ["node1-node2"]);
}

#[test]
fn columns_can_be_mapped_and_unused_ones_are_named() {
    let text = "Here,There,Duct km,Owner\nA,B,7,us\n";
    assert_refused("l.csv", text, "", &["`Here`", "network.columns.from"]);
    let topology =
        read("l.csv", text, "columns = { from = 'here', to = 'There', length = 'Duct km' }");
    assert_eq!((ends(&topology), lengths(&topology)), (vec!["A-B".to_owned()], vec![7.0]));
    assert_noted(&topology, "link columns not used: `Owner`");
    assert_refused("l.csv", text, "columns.from = 'Hear'", &["did you mean `Here`"]);
}

#[test]
fn what_is_ambiguous_is_refused_with_the_key_that_settles_it() {
    let text = "from;to;km\nA;B;1,234\n";
    assert_refused("l.csv", text, "", &["l.csv:2", "1.234 or 1234", "network.decimal"]);
    assert_eq!(lengths(&read("l.csv", text, "decimal = 'comma'")), [1.234]);
    assert_eq!(lengths(&read("l.csv", text, "decimal = 'point'")), [1234.0]);
    assert_refused("l.csv", "from;to;km\nA;B;1.234\n", "", &["ambiguous"]);
    assert_refused("l.csv", "from,to,km,fit\nA,B,\"1,234\",0.5\n", "", &["ambiguous"]);
    let two = "from,to,length,distance\nA,B,5,4\n";
    assert_refused("l.csv", two, "", &["`length`, `distance`", "network.columns.length"]);
    assert_eq!(lengths(&read("l.csv", two, "columns.length = 'distance'")), [4.0]);
    assert_refused("l.csv", "from,to,length (yd)\nA,B,5\n", "", &["network.length_unit"]);
}

#[test]
fn other_numbers_settle_the_decimal_mark() {
    assert_eq!(lengths(&read("l.csv", "from,to,km\nA,B,1.234\n", "")), [1.234]);
    assert_eq!(lengths(&read("l.csv", "from;to;km\nA;B;1,234\nB;C;0,5\n", "")), [1.234, 0.5]);
    let grouped = read("l.csv", "from;to;km\nA;B;1.234\nB;C;2.345,5\n", "");
    assert_eq!(lengths(&grouped), [1234.0, 2345.5]);
    assert_noted(&grouped, "thousands");
}

#[test]
fn units_and_percentages_are_converted() {
    let text = "from,to,Availability (%),MTTR (min),MTBF (years),FIT/km,Length (mi)\n\
        A,B,99.9,90,2,100,10\nB,C,99.9%,2 h,n/a,,\n";
    let topology = read("l.csv", text, "");
    let [first, second] = [0, 1].map(|at| topology.links[at].failure.clone());
    assert_eq!([&first, &second].map(|data| data.availability.unwrap().get()), [0.999; 2]);
    assert_eq!([&first, &second].map(|data| data.mttr_hours.unwrap().get()), [1.5, 2.0]);
    assert_eq!((first.mtbf_hours.unwrap().get(), second.mtbf_hours), (17_520.0, None));
    assert_eq!((first.fit_per_km.unwrap().get(), first.fit), (100.0, None));
    assert!((lengths(&topology)[0] - 16.09344).abs() < 1e-12);
}

#[test]
fn bad_rows_are_refused_at_their_line() {
    for (row, words) in [
        ("B,C,12,5", "column 4"),
        ("B,,3", "no `to`"),
        ("B,C,-3", "not a length"),
        ("B,C,inf", "not a number"),
        ("B,C,3 h", "not a number"),
        ("B,\"C,3\nC,D,4", "quotation mark"),
    ] {
        assert_refused("l.csv", format!("from,to,km\nA,B,1\n{row}\n"), "", &["l.csv:3", words]);
    }
    assert_refused("l.csv", "from,to,availability\nA,B,99.9\n", "", &["percentage"]);
    assert_refused("l.csv", "from,to,availability %\nA,B,0.999\n", "", &["share of 1"]);
    assert_refused("l.csv", "id,from,to\nx,A,B\nx,B,C\n", "", &["`x` is used twice"]);
    assert_refused("l.txt", "New York Boston\n", "", &["quotation marks"]);
    assert_refused("l.csv", "", "", &["no nodes or links"]);
}

#[test]
fn tables_of_nodes_services_and_risks_join_the_links() {
    let files: [(_, &[u8]); 4] = [
        ("l.csv", b"from,to,type,duct,srlg1,srlg2\n1,2,radio,north;1,north,\n2,3,,north,,7\n"),
        ("n.csv", b"id,name,unavailability\n1,Hub,1e-5\n2,Mast,\n"),
        ("s.csv", b"from,to,customers\nHub|Mast,3,\"1,200\"\n"),
        ("r.csv", b"id,unavailability\nduct-north,1e-4\n7,1e-3\n"),
    ];
    let topology =
        read_all(&files, "nodes = 'n.csv'\nservices = 's.csv'\nrisks = 'r.csv'").unwrap();
    assert_eq!(ends(&topology), ["Hub-Mast", "Mast-3"]);
    assert_noted(&topology, "1 node named by links but not listed");
    assert_eq!(topology.links[0].failure.type_name.as_deref(), Some("radio"));
    assert_eq!(topology.nodes[0].failure.unavailability.unwrap().get(), 1e-5);
    let groups = topology.groups.iter();
    let groups: Vec<_> =
        groups.map(|g| (&*g.id, &g.links[..], g.failure.unavailability.map(|u| u.get()))).collect();
    let expected: [(_, &[usize], _); 4] = [
        ("duct-north", &[0, 1], Some(1e-4)),
        ("1", &[0], None),
        ("srlg-north", &[0], None),
        ("7", &[1], Some(1e-3)),
    ];
    assert_eq!(groups, expected);
    let service = &topology.services[0];
    assert_eq!((service.from.join(" "), service.customers), ("Hub Mast".to_owned(), 1200));
}
