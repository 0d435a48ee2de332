use std::f64::consts::PI;

use fibercut_base::geo::EARTH_RADIUS;

use super::files::loaded;
use super::*;

/// Three links side by side, with a service for each alone and one for all together.
const THREE: &str = r#"
    link = [{ id = "x", from = "a", to = "b", unavailability = 0.01, mttr_hours = 2, length_km = 10 },
            { id = "y", from = "a", to = "b", unavailability = 0.02, mttr_hours = 4, length_km = 10 },
            { id = "z", from = "a", to = "b", unavailability = 0.02, mttr_hours = 6, length_km = 10 }]
    service = [{ id = "x", requires = "x" }, { id = "y", requires = "y" }, { id = "z", requires = "z" },
               { id = "yz", requires = "y | z" }, { id = "xy", requires = "x | y" }]
"#;

/// Ten degrees of the equator.
const EQUATOR: &str = r#"
    node = [{ id = "a", lat = 0, lon = 175 }, { id = "b", lat = 0, lon = -175 }]
    link = [{ from = "a", to = "b", unavailability = 0 }]
    service = [{ id = "s", from = "a", to = "b" }, { id = "a", requires = "a" }]
"#;

fn down(case: &Case, service: &str) -> f64 {
    value(case, "unavailability", service)
}

#[test]
fn a_group_within_a_group_is_hit_as_one() {
    let risks = r#"risk = [{ id = "bridge", members = "duct", unavailability = 0.1, hit_probability = 0.5 },
                           { id = "duct", members = ["y", "z"], unavailability = 0 }]"#;
    assert_near(down(&built(&format!("{THREE}{risks}"), &[]), "yz"), 0.05 + 0.95 * 4e-4, 1e-12);
}

#[test]
fn a_common_cause_without_a_repair_time_keeps_each_members_unavailability() {
    let groups = r#"common_cause = [{ id = "all", members = ["z", "x", "y"], beta = 0.1 },
                                    { id = "two", members = ["y", "z"], beta = 0 }]"#;
    let text = format!("{THREE}{groups}");
    for more in [&[][..], &["common_cause.all.beta=1"], &["common_cause.two.beta=0.9"]] {
        let case = built(&text, more);
        for (service, own) in [("x", 0.01), ("y", 0.02), ("z", 0.02)] {
            assert_near(down(&case, service), own, 1e-12);
        }
    }
    let case = built(&text, &[]);
    assert_near(down(&case, "yz"), 0.002 + 0.018 * 0.018 / 0.998, 1e-12);
    // All fail together a tenth as often as `z`, which fails least often.
    let repair = element(&case, "all").failure.repair.unwrap().get();
    assert_near(unavailability(&case, "all") / repair, 0.1 * 0.02 / 6.0, 1e-12);
    assert_near(down(&built(&text, &["common_cause.all.beta=1"]), "xy"), 0.01, 1e-12);
    assert_eq!(unavailability(&case, "two"), 0.0);
}

#[test]
fn a_common_cause_takes_its_share_of_each_members_failure_rate() {
    let text = r#"
        part = [{ id = "x", mtbf_hours = 100, mttr_hours = 20 }, { id = "y", fit = 1e7, mttr_hours = 5 },
                { id = "z", unavailability = 0.2, mttr_hours = 10 }]
        service = [{ id = "s", requires = "x | y | z" }]
        common_cause = [{ id = "all", members = ["x", "y", "z"], beta = 0.1, mttr_hours = 1 },
                        { id = "two", members = ["x", "y"], beta = 0.3, mttr_hours = 50 }]
    "#;
    let case = built(text, &[]);
    let rate = |name| {
        let share = unavailability(&case, name);
        share / (1.0 - share) / element(&case, name).failure.repair.unwrap().get()
    };
    for (name, expected) in
        [("x", 0.006), ("y", 0.006), ("z", 0.0225), ("all", 0.001), ("two", 0.003)]
    {
        assert_near(rate(name), expected, 1e-12);
    }
    assert!(case.notes.iter().all(|note| !note.is_warning()));
    for (key, expected) in [("part.x.unavailability=1", 1.0), ("part.x.unavailability=0", 0.0)] {
        assert_eq!(unavailability(&built(text, &[key]), "x"), expected);
    }
    let without_rate = built(&text.replace("0.2, mttr_hours = 10", "0.2"), &[]);
    assert!(without_rate.notes.iter().any(|note| note.is_warning() && note.items == ["z"]));
}

#[test]
fn links_in_a_rain_zone_keep_their_outage_and_fade_together_by_degree() {
    let zone = r#"rain = [{ id = "r", members = ["x", "y"], rain_rate_mm_h = 42, frequency_ghz = 18,
                            polarisation = "H", fade_margin_db = 35, correlation = 0 }]"#;
    // The first two rows of the rain reference.
    let (horizontal, vertical) = (3.135935811e-5, 1.734941027e-5);
    for (degree, both) in [(0.0, horizontal * vertical), (0.5, vertical / 2.0), (1.0, vertical)] {
        let degree = format!("rain.r.correlation={degree}");
        let perfect = ["link.x.unavailability=0", "link.y.unavailability=0"];
        let case = built(
            &format!("{THREE}{zone}"),
            &[perfect[0], perfect[1], "link.y.polarisation=V", &degree],
        );
        assert_near(down(&case, "x"), horizontal, 1e-6);
        assert_near(down(&case, "y"), vertical, 1e-6);
        assert_near(down(&case, "xy"), both, 1e-4);
    }
    for (margin, outage, words) in [(500, 1e-5, "below 0.001%"), (0, 1e-2, "above 1%")] {
        let margin = format!("rain.r.fade_margin_db={margin}");
        let case = built(&format!("{THREE}{zone}"), &[&margin]);
        assert_near(down(&case, "x"), 0.01 + 0.99 * outage, 1e-12);
        assert!(says(&case, words));
    }
}

#[test]
fn a_disk_hits_a_link_between_its_ends_and_across_the_antimeridian() {
    let disk =
        "disk = [{ id = \"q\", lat = 1, lon = 180, radius_km = 112, unavailability = 0.25 }]";
    let text = format!("{EQUATOR}{disk}");
    let case = built(&text, &[]);
    assert_eq!((down(&case, "s"), down(&case, "a")), (0.25, 0.0));
    // A degree is 111.2 km.
    for miss in
        [&["disk.q.radius_km=111"][..], &["disk.q.lon=0"], &["disk.q.lat=0", "disk.q.lon=173.9"]]
    {
        let case = built(&text, miss);
        assert!(down(&case, "s") == 0.0 && says(&case, "touches nothing"));
    }
}

#[test]
fn a_link_follows_the_great_circle_and_a_disk_warns_of_what_it_cannot_see() {
    let case = built(
        r#"
        defaults.link.unavailability = 0
        node = [{ id = "a", lat = 80, lon = 0 }, { id = "b", lat = 80, lon = 180 }]
        link = [{ from = "a", to = "b" }, { from = "b", to = "c" }]
        disk = [{ id = "pole", lat = 90, lon = 45, radius_km = 1, unavailability = 0.5 }]
        "#,
        &[],
    );
    assert_eq!(down(&case, "everyone"), 0.5);
    assert!(says(&case, "disks may miss 2 elements"));
}

#[test]
fn a_disk_falling_anywhere_hits_in_proportion_to_area() {
    let disk = r#"disk = [{ id = "q", radius_km = 100, unavailability = 1e-9,
                            region = { south = -20, north = 50, west = 160, east = -170 } }]"#;
    let region = (50f64.to_radians().sin() + 20f64.to_radians().sin()) * 30f64.to_radians();
    for radius in [0.01, 3.0, 100.0, 500.0] {
        let case = built(&format!("{EQUATOR}{disk}"), &[&format!("disk.q.radius_km={radius}")]);
        let reach = radius / EARTH_RADIUS.get();
        let (cap, band) =
            (4.0 * PI * (reach / 2.0).sin().powi(2), 2.0 * reach.sin() * 10f64.to_radians());
        assert_near(down(&case, "a"), 1e-9 * cap / region, 1e-8);
        assert_near(down(&case, "s"), 1e-9 * (cap + band) / region, 1e-8);
    }
    let everywhere =
        built(&format!("{EQUATOR}{disk}"), &["disk.q.radius_km=8000", "disk.q.unavailability=0.5"]);
    assert_near(down(&everywhere, "s"), 0.5, 1e-9);
}

#[test]
fn a_hazard_map_gives_an_event_for_each_row() {
    let text = format!("{EQUATOR}hazard_map = [{{ id = \"m\", file = \"map.csv\" }}]");
    let map = "Name;Latitude;Longitude;Radius (m);Events per year;Duration (days);Source\n\
               near;0,5;175;60000;0,5;2;x\nfar;40;0;60000;1;1;y\n";
    let (scenario, _folder) = loaded(&[("s.toml", &text), ("map.csv", map)]);
    let case = scenario.build().unwrap();
    assert_near(down(&case, "a"), 48.0 / (17_520.0 + 48.0), 1e-12);
    assert_eq!(element(&case, "m/near").failure.repair.unwrap().get(), 48.0);
    assert!(says(&case, "nothing with 1 of its 2 events") && says(&case, "not used: `Source`"));
}
