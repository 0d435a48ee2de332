//! Files past the limits are refused, and long ones below them are read.

use super::*;

fn archive(content: &str) -> Vec<u8> {
    zip(&[("content.xml", content)])
}

#[test]
fn deep_nesting_is_refused() {
    for (name, start, level) in [
        ("n.gml", "graph [ node [ ", "a [ "),
        ("n.txt", "?SNDlib\nMETA ", "( "),
        ("n.graphml", "<graphml>", "<graph><node>"),
        ("n.json", "{\"links\":", "["),
    ] {
        assert_refused(name, start.to_owned() + &level.repeat(100_000), "", &["limit of 64"]);
    }
}

#[test]
fn xml_entities_are_never_expanded() {
    let text = "<!DOCTYPE g [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><graphml>&b;</graphml>";
    assert_refused("n.graphml", text, "", &["declares entities"]);
}

#[test]
fn a_workbook_that_unpacks_too_far_is_refused() {
    let repeated = "<table><table-row table:number-rows-repeated='1000000'>\
        <table-cell table:number-columns-repeated='16000'><p>a</p></table-cell></table-row></table>";
    assert_refused("n.ods", archive(repeated), "", &["limit of 512 MiB"]);

    for (name, mut bytes) in [("n.ods", archive("<table/>")), ("n.zip", zip(&[("l.csv", "a,b")]))] {
        // The unpacked size stands 24 bytes into an entry of the archive's directory.
        let entry = bytes.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        bytes[entry + 24..entry + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
        assert_refused(name, &bytes, "", &["limit of 512 MiB"]);
        assert_refused(name, &bytes[..entry], "", &[name, "not a workbook or zip archive"]);
    }
}

#[test]
fn a_folder_past_the_limit_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["links.csv", "nodes.csv"] {
        std::fs::File::create(folder.path().join(name)).unwrap().set_len(300 << 20).unwrap();
    }
    assert!(open(folder.path(), "").unwrap_err().to_string().contains("limit of 512 MiB"));
}

#[test]
fn too_many_attributes_are_refused() {
    let attributes: String = (0..20_000).map(|at| format!("a{at} 1 ")).collect();
    assert_refused("n.gml", format!("graph [ node [ {attributes} ] ]"), "", &["limit of 16,384"]);
}

#[test]
fn a_long_chain_is_read() {
    let text: String = (0..100_000).map(|at| format!("{at} {}\n", at + 1)).collect();
    let topology = read("chain.txt", &text, "");
    assert_eq!((topology.nodes.len(), topology.links.len()), (100_001, 100_000));
}
