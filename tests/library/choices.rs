//! `optimise` against trying every choice, and `compare` against exact values, on random networks.

use fibercut::{Measure, Method, OptimiseQuery, Options, RowFilter, Scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const OPTIONS: usize = 7;

/// A tree with a duct, and options of every kind. Some have circuits, and some capacities.
fn random_scenario(random: &mut Xoshiro256PlusPlus) -> (String, Vec<f64>) {
    let (scale, kind) = ([0.2, 1e-3][random.random_range(0..2)], random.random_range(0..4));
    let span = |random: &mut Xoshiro256PlusPlus, id: &str, from: usize, to: usize| {
        let (chance, length) = (scale * random.random_range(0.1..1.0), random.random_range(1..9));
        format!(
            "{{ id = '{id}', from = 'n{from}', to = 'n{to}', unavailability = {chance}, length_km = {length}, capacity_gbps = 10 }}"
        )
    };
    let mut text = format!(
        "[[risk]]\nid = 'duct'\nmembers = ['l1', 'l2']\nunavailability = {}\nhit_probability = 0.7\n",
        scale / 4.0
    );
    let (mut links, mut costs) = (Vec::new(), Vec::new());
    for to in 1..5 {
        let from = random.random_range(0..to);
        links.push(span(random, &format!("l{to}"), from, to));
        let extra = ["", "", "protection = 'dedicated'", "demand_gbps = 3"][kind];
        text += &format!(
            "[[service]]\nid = 's{to}'\nfrom = 'n0'\nto = 'n{to}'\ncustomers = {}\n{extra}\n",
            random.random_range(1..99)
        );
    }
    for at in 0..OPTIONS {
        let (id, from) = (format!("o{at}"), random.random_range(0..5));
        let to = (from + random.random_range(1..5)) % 5;
        let link = format!("link = {}", span(random, &id, from, to));
        let effect = match random.random_range(if kind == 0 { 3..6 } else { 0..6 }) {
            0 => format!(
                "set = {{ 'link.l{}.unavailability' = {} }}",
                1 + at % 4,
                scale * random.random_range(0.0..0.5)
            ),
            1 => format!(
                "risk = {{ id = 'duct', unavailability = {} }}",
                scale * random.random_range(0.0..0.3)
            ),
            2 => format!(
                "{link}\nrisk = {{ id = 'r{at}', members = ['{id}', 'l3'], unavailability = {} }}",
                scale / 9.0
            ),
            _ => link,
        };
        costs.push(f64::from(random.random_range(1..20)));
        text += &format!(
            "[[option]]\nid = '{id}'\ncost = {}\n{}\n{effect}\n",
            costs[at],
            if at < 2 { "group = 'first'" } else { "" }
        );
    }
    (format!("link = [{}]\n{text}", links.join(", ")), costs)
}

fn bought(scenario: &Scenario, choice: usize) -> Scenario {
    let mut scenario = scenario.clone();
    (0..OPTIONS)
        .filter(|at| choice >> at & 1 == 1)
        .for_each(|at| scenario.buy(&format!("o{at}")).unwrap());
    scenario
}

fn lost_customers(scenario: &Scenario) -> f64 {
    fibercut::solve(scenario, &Options::default())
        .unwrap()
        .row(&Measure::LOST_CUSTOMERS, "network")
        .unwrap()
        .exact
        .unwrap()
}

#[test]
fn the_optimum_and_its_front_are_those_of_trying_every_choice() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(17);
    for _ in 0..40 {
        let (text, costs) = random_scenario(&mut random);
        let scenario = Scenario::parse(&text).unwrap();
        let cost = |choice: usize| {
            (0..OPTIONS).filter(|at| choice >> at & 1 == 1).map(|at| costs[at]).sum::<f64>()
        };
        let spend = f64::from(random.random_range(5..45));
        let choices = (0..1 << OPTIONS).filter(|&choice| choice & 3 != 3 && cost(choice) <= spend);
        let all = Vec::from_iter(
            choices.map(|choice| (cost(choice), lost_customers(&bought(&scenario, choice)))),
        );
        let least = |most: f64| {
            all.iter()
                .filter(|&&(cost, _)| cost <= most)
                .map(|&(_, value)| value)
                .fold(f64::INFINITY, f64::min)
        };

        let (mut query, mut options) = (OptimiseQuery::default(), Options::default());
        query.spend = Some(spend);
        let found = fibercut::optimise(&scenario, &query, &options).unwrap();
        assert!(
            found.best.proved && (found.best.value / least(spend) - 1.0).abs() < 1e-9,
            "{found:?}\n{text}"
        );
        for point in &found.front {
            assert!(
                point.proved && (point.value / least(point.cost) - 1.0).abs() < 1e-9,
                "{point:?}\n{text}"
            );
        }
        // A search that is cut short must still bound the optimum.
        for budget in [1e-6, 1e-4] {
            options.budget = Some(budget);
            let short = fibercut::optimise(&scenario, &query, &options).unwrap();
            assert!(short.bound <= least(spend) * (1.0 + 1e-9), "{short:?}\n{text}");
        }
    }
}

/// Of 720 intervals at 95%, more than 60 miss with a chance below 1e-4 if they are independent, and
/// the two ends of each are in fact at 97.5%.
#[test]
fn the_intervals_of_sampled_differences_hold() {
    let (mut random, mut missed, mut all) = (Xoshiro256PlusPlus::seed_from_u64(18), 0, 0);
    let mut rows = RowFilter::default();
    rows.measure = Some("unavailability".into());
    for seed in 0..180 {
        let scenario = Scenario::parse(&random_scenario(&mut random).0).unwrap();
        let designs = [scenario.clone(), bought(&scenario, 1 << random.random_range(0..OPTIONS))];
        let mut options = Options::default();
        let truth = fibercut::compare(&designs, &rows, &options).unwrap().differences;
        (options.exact, options.seed, options.budget) = (false, seed, Some(1e-3));
        options.method = [Method::Auto, Method::Crude][seed as usize % 2];
        for (found, truth) in
            fibercut::compare(&designs, &rows, &options).unwrap().differences.iter().zip(truth)
        {
            let slack = 1e-9 * truth.base;
            missed += usize::from(
                truth.difference < found.lower - slack || found.upper + slack < truth.difference,
            );
            all += 1;
        }
    }
    assert!(all == 720 && missed <= 60, "{missed} of {all}");
}
