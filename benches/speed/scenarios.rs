//! The networks that are timed.

use std::fmt::Write;

use fibercut::Scenario;

pub fn parse(text: &str) -> Scenario {
    Scenario::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn template(kind: &str, keys: &str) -> Scenario {
    parse(&format!("[template]\nkind = '{kind}'\n{keys}"))
}

/// A binary tree with 16 ONUs on each last splitter.
pub fn pon(stages: usize, probability: f64, more: &str) -> Scenario {
    template(
        "pon-tree",
        &format!(
            "shape = 'binary'\nstages = {stages}\nsplit = 16\nlink_unavailability = {probability:e}\n{more}"
        ),
    )
}

fn links(links: impl Iterator<Item = (usize, usize)>, one_way: bool, probability: f64) -> String {
    let mut text = format!("defaults.link.unavailability = {probability:e}\n");
    for (from, to) in links {
        writeln!(text, "[[link]]\nfrom = 'n{from}'\nto = 'n{to}'\none_way = {one_way}").unwrap();
    }
    text
}

/// The same tree as nodes and links, with a service and a row for every ONU.
pub fn written_tree(tree: &[(usize, bool)], one_way: bool, probability: f64) -> String {
    let mut text =
        links(tree.iter().zip(1..).map(|(&(above, _), node)| (above, node)), one_way, probability);
    let onus: Vec<_> = tree
        .iter()
        .zip(1..)
        .filter(|&(&(_, is_onu), _)| is_onu)
        .map(|(_, node)| format!("n{node}"))
        .collect();
    for onu in &onus {
        writeln!(text, "[[service]]\nid = 'to-{onu}'\nfrom = 'n0'\nto = '{onu}'").unwrap();
    }
    text + &format!("[measures]\npairs = {{ among = {onus:?}, via = ['n0'] }}\n")
}

/// Four ducts, each of which may cut four links of the written tree.
pub fn ducts(tree: &[(usize, bool)], probability: f64) -> String {
    let duct = |duct: usize| {
        let places = (0..4).map(|member| 3 + 97 * duct + 211 * member);
        let members: Vec<_> = places
            .map(|place| {
                let (above, _) = tree[place];
                format!("n{above}-n{}", place + 1)
            })
            .collect();
        format!(
            "[[risk]]\nid = 'duct{duct}'\nmembers = {members:?}\nunavailability = {probability:e}\nhit_probability = 0.5\n"
        )
    };
    (0..4).map(duct).collect()
}

fn mesh(edges: &[(u32, u32)], probability: f64) -> String {
    links(edges.iter().map(|&(from, to)| (from as usize, to as usize)), false, probability)
}

pub fn corners(edges: &[(u32, u32)], probability: f64) -> Scenario {
    let last = edges.iter().map(|&(_, to)| to).max().unwrap_or(0);
    parse(&format!(
        "{}[[service]]\nid = 'pair'\nfrom = 'n0'\nto = 'n{last}'",
        mesh(edges, probability)
    ))
}

pub fn all_pairs(edges: &[(u32, u32)], probability: f64) -> Scenario {
    parse(
        &(mesh(edges, probability)
            + "[[service]]\nid = 'everyone'\nconnect = 'all'\n[measures]\npairs = true"),
    )
}

/// The links of the Topology Zoo's Kdl, if `FIBERCUT_TOPOLOGIES` says where to find it.
pub fn kdl() -> Option<Vec<(u32, u32)>> {
    let folder = std::path::PathBuf::from(std::env::var_os("FIBERCUT_TOPOLOGIES")?);
    let text = std::fs::read_to_string(folder.join("zoo/gml/Kdl.gml")).ok()?;
    let ends = |key: &'static str| {
        text.lines().filter_map(move |line| line.trim().strip_prefix(key)?.parse().ok())
    };
    Some(ends("source ").zip(ends("target ")).collect())
}
