//! The models of Net2Plan and pyNTM, and NetBox's patch panels.

use super::*;

#[test]
fn net2plan_gives_its_lowest_layer_with_demands_and_risks() {
    let link = |id, from, to| {
        format!(
            "<link id='{id}' originNodeId='{from}' destinationNodeId='{to}' capacity='40' lengthInKm='35' isUp='true'/>"
        )
    };
    let text = format!(
        "<network name='vale' version='5'><node id='1' name='A'/><node id='2' name='B'/><node id='3' name='C'/>\
         <layer id='4' name='IP' isDefaultLayer='true'>{}</layer>\
         <layer id='5' name='WDM' linkCapacityUnitsName='Mbps'>{}\
         <demand id='11' ingressNodeId='1' egressNodeId='3' offeredTraffic='10'/></layer>\
         <srg id='12' meanTimeToFailInHours='8748' meanTimeToRepairInHours='12' nodes='3' links='7 8'/>\
         <layerCouplingDemand lowerLayerDemandId='11' upperLayerLinkId='6'/></network>",
        link(6, 1, 3),
        [link(7, 1, 2), link(8, 2, 1), link(9, 2, 3), link(10, 3, 2)].concat()
    );
    let topology = read("vale.n2p", &text, "demands = true\ncapacities = true");
    assert_eq!(
        (ends(&topology), groups(&topology)),
        (vec!["A-B".into(), "B-C".into()], vec!["srg-0: 0".into()])
    );
    let (link, risk) = (&topology.links[0], &topology.groups[0]);
    assert_eq!((link.capacity.unwrap().get(), link.duplex), (0.04, Some(true)));
    assert_eq!((risk.failure.mtbf_hours.unwrap().get(), &risk.nodes[..]), (8748.0, &[2][..]));
    assert_eq!(topology.services[0].routing.demand.unwrap().get(), 0.01);
    assert_warned(&topology, &["only the layer `WDM`", "`IP`"]);
}

#[test]
fn pyntm_gives_a_duplex_link_for_two_interfaces() {
    let topology =
        open(&data("inputs/pyntm-model.csv"), "demands = true\ncapacities = true").unwrap();
    assert_eq!(
        (ends(&topology), topology.links[0].duplex),
        (vec!["Aldwick-Corvale".into()], Some(true))
    );
    let service = &topology.services[0];
    assert_eq!((&*service.id, service.routing.demand.unwrap().get()), ("d1", 40.0));
    assert_eq!(warnings(&topology), "");
    let text = std::fs::read_to_string(data("inputs/pyntm-model.csv")).unwrap();
    let from_spreadsheet = format!("Our model\n{text}").replace('\t', ";").replace('\n', ";;\r\n");
    assert_eq!(ends(&read("model.csv", &from_spreadsheet, "")), ends(&topology));
}

#[test]
fn a_patch_panel_whose_ports_do_not_pair_up_gets_a_warning() {
    let text = "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name\n\
        r1,dcim.interface,et0,odf,dcim.frontport,1\nr2,dcim.interface,et0,odf,dcim.frontport,13\n\
        odf,dcim.rearport,1,r3,dcim.interface,et0\nodf,dcim.rearport,2,r3,dcim.interface,et1\n";
    assert_warned(&read("cables.csv", text, ""), &["1 patch panel (`odf`)"]);
    let paired = read("cables.csv", &text.replace(",13", ",2"), "");
    assert_eq!(ends(&paired), ["r1-odf:1", "r2-odf:2", "odf:1-r3", "odf:2-r3"]);
}
