//! `optimise` against building and solving every choice, with options that act on each other.

use fibercut::{Measure, OptimiseQuery, Options, Scenario};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;

const OPTIONS: usize = 5;
const SITES: usize = 4;

fn pick<'a>(random: &mut Generator, choices: &[&'a str]) -> &'a str {
    choices.choose(random).unwrap()
}

/// What one option does. `kinds` keeps a scenario to a few kinds, so that they meet often.
fn random_effect(random: &mut Generator, option: usize, kinds: &[usize]) -> String {
    let (from, span) = (random.random_range(0..SITES), random.random_range(1..SITES));
    let ends =
        format!("from = 'n{from}', to = 'n{}'", (from + random.random_range(1..SITES)) % SITES);
    let (share, length) = (random.random_range(0.0..1.2), random.random_range(1..30));
    match kinds.choose(random).unwrap() {
        0 => format!("link = {{ id = 'new-{option}', {ends}, length_km = {length} }}"),
        // Its id depends on what else is bought.
        1 => format!("link = {{ from = 'n0', to = 'n{span}', length_km = {length} }}"),
        2 => {
            let mast = if random.random() { "mast".into() } else { format!("mast{option}") };
            format!(
                "link = [{{ from = 'n0', to = '{mast}' }}, {{ from = '{mast}', to = 'n{span}' }}]"
            )
        }
        3 => format!("set = {{ 'link.l{span}.type' = 'buried' }}"),
        4 => format!(
            "set = {{ 'types.{}.mttr_hours' = {} }}",
            pick(random, &["buried", "aerial"]),
            9.0 * share + 0.1
        ),
        5 => format!("set = {{ 'parameters.{}' = {share} }}", pick(random, &["one", "two"])),
        6 => format!("set = {{ 'link.l{span}.mttr_hours' = {} }}", 9.0 * share + 0.1),
        7 => format!("set = {{ 'link.l{span}.capacity_gbps' = {length} }}"),
        8 => format!("set = {{ 'link.l{span}.length_km' = {length} }}"),
        9 => format!(
            "link = {{ id = 'hop-{option}', {ends}, length_km = {length}, fade_margin_db = {} }}",
            60.0 * share
        ),
        10 => format!("link = {{ id = 'same', {ends}, length_km = {length} }}"),
        _ => format!("set = {{ 'node.n{span}.lat' = {share} }}"),
    }
}

/// A tree, a hazard, services of one sort, and options. Also gives the options' costs.
fn random_scenario(random: &mut Generator) -> (Scenario, String, Vec<f64>) {
    let mut text = String::from(
        "parameters = { one = 1, two = 1 }
        types.aerial = { fit_per_km = '6e4 * max(one, two)', mttr_hours = 6 }
        types.buried = { fit_per_km = 15e3, mttr_hours = 20 }
        defaults.link = { type = 'aerial', length_km = 9, capacity_gbps = 10 }
        rain = { id = 'rain', members = ['hop-*'], rain_rate_mm_h = 50, frequency_ghz = 23, polarisation = 'V' }\n",
    );
    let routing =
        pick(random, &["", "", "", "protection = 'dedicated'", "demand_gbps = 4", "max_hops = 2"]);
    let services = random.random_range(0..4);
    for to in 0..SITES {
        text += &format!(
            "[[node]]\nid = 'n{to}'\nlat = {}\nlon = {}\n",
            random.random_range(0.0..0.2),
            0.1 * to as f64
        );
    }
    for to in 1..SITES {
        text += &format!(
            "[[link]]\nid = 'l{to}'\nfrom = 'n{}'\nto = 'n{to}'\n",
            random.random_range(0..to)
        );
        if services < 2 {
            let customers = random.random_range(1..99);
            text += &format!(
                "[[service]]\nid = 's{to}'\nfrom = 'n0'\nto = 'n{to}'\ncustomers = {customers}\n{routing}\n"
            );
        }
    }
    let margin = pick(random, &["25", "25", "25", "70"]);
    text += &format!(
        "[[link]]\nid = 'hop-old'\nfrom = 'n0'\nto = 'n1'\nlength_km = 8\nfade_margin_db = {margin}\n"
    );
    text += pick(
        random,
        &[
            "",
            "[[risk]]\nid = 'storm'\nmembers = ['l1', '*n1', '*n2', 'l*']\nunavailability = 0.01\nhit_probability = 0.6\n",
            "[[common_cause]]\nid = 'vendor'\nmembers = ['*']\nbeta = 0.2\n",
            "[[disk]]\nid = 'quake'\nradius_km = 4\nunavailability = 0.05\nregion = { south = 0, north = 0.2, west = 0, east = 0.3 }\n",
        ],
    );
    let kinds = [(); 3].map(|()| random.random_range(0..12));
    let costs = Vec::from_iter((0..OPTIONS).map(|_| f64::from(random.random_range(1..20))));
    for (option, cost) in costs.iter().enumerate() {
        let (effect, group) = (
            random_effect(random, option, &kinds),
            if option < 2 { "group = 'first'" } else { "" },
        );
        text += &format!("[[option]]\nid = 'o{option}'\ncost = {cost}\n{group}\n{effect}\n");
    }
    let mut scenario = Scenario::parse(&text).unwrap();
    if services == 2 {
        scenario.set_ends("n0", None).unwrap();
    }
    (scenario, text, costs)
}

/// A choice that was built and solved: its cost, and hard bounds on its lost customers.
struct Tried {
    cost: f64,
    lower: f64,
    upper: f64,
}

fn try_choice(scenario: &Scenario, costs: &[f64], choice: usize) -> Option<Tried> {
    let (mut scenario, mut cost) = (scenario.clone(), 0.0);
    for option in (0..OPTIONS).filter(|option| choice >> option & 1 == 1) {
        scenario.buy(&format!("o{option}")).unwrap();
        cost += costs[option];
    }
    let results = fibercut::solve(&scenario, &Options::default()).ok()?;
    let row = results.row(&Measure::LOST_CUSTOMERS, "network").unwrap();
    let [lower, upper] = [row.bound_lower, row.bound_upper].map(|end| end.or(row.exact).unwrap());
    Some(Tried { cost, lower, upper })
}

/// Says whether the best choice for a spend was proved.
fn holds_to_every_choice(seed: u64) -> bool {
    const SLACK: f64 = 1.0 + 1e-8;
    let random = &mut Generator::seed_from_u64(seed);
    let (scenario, text, costs) = random_scenario(random);
    let tried =
        Vec::from_iter((0..1 << OPTIONS).map(|choice| try_choice(&scenario, &costs, choice)));
    let choice_of = |options: &[String]| {
        options.iter().map(|id| 1 << id[1..].parse::<usize>().unwrap()).sum::<usize>()
    };
    let (mut query, options) = (OptimiseQuery::default(), Options::default());

    query.spend = Some(f64::from(random.random_range(5..50)));
    let found = fibercut::optimise(&scenario, &query, &options).unwrap();
    let within = |cost: f64| {
        tried.iter().enumerate().filter_map(move |(choice, tried)| {
            Some((choice, tried.as_ref().filter(|tried| tried.cost <= cost)?))
        })
    };
    let context = format!("seed {seed}: {found:?}\n{text}");
    assert!(
        within(query.spend.unwrap()).all(|(_, other)| found.bound <= other.upper * SLACK),
        "{context}"
    );
    for point in &found.front {
        let chosen = choice_of(&point.options);
        let own = tried[chosen].as_ref().unwrap();
        assert!(point.lower <= own.upper * SLACK && own.lower <= point.upper * SLACK, "{context}");
        let most =
            if point.options == found.best.options { query.spend.unwrap() } else { point.cost };
        let is_best = within(most)
            .all(|(choice, other)| choice == chosen || own.upper <= other.lower * SLACK);
        assert!(is_best || !point.proved, "{context}");
    }

    let target = tried.iter().flatten().nth(random.random_range(0..6)).unwrap().upper * 1.001;
    (query.spend, query.target) = (None, Some(target));
    let cheapest = fibercut::optimise(&scenario, &query, &options).unwrap();
    let context = format!("seed {seed}: {cheapest:?}\n{text}");
    assert!(
        tried[choice_of(&cheapest.best.options)].as_ref().unwrap().upper <= target * SLACK,
        "{context}"
    );
    let may_be_cheaper = within(cheapest.best.cost - 0.5).any(|(_, other)| other.lower <= target);
    assert!(!(cheapest.best.proved && may_be_cheaper), "{context}");
    assert!(within(cheapest.bound - 0.5).all(|(_, other)| other.upper > target), "{context}");
    found.best.proved
}

#[test]
fn what_is_proved_holds_against_every_choice() {
    let models = std::env::var("FIBERCUT_MODELS").map_or(150, |count| count.parse().unwrap());
    let proved = (0..models).into_par_iter().filter(|&seed| holds_to_every_choice(seed)).count();
    assert!(3 * proved as u64 >= 2 * models, "only {proved} were proved");
}
