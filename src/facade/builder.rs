//! Building a scenario in code. It yields the same keys as a file, so it gets the same checks.

use fibercut_base::error::Result;
use fibercut_scenario::Scenario;
use toml::{Table, Value};

fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn customers(count: u32) -> (&'static str, Value) {
    ("customers", i64::from(count).into())
}

/// How an element fails, or how often a risk occurs.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure(Table);

impl Failure {
    /// The probability of being down at any moment.
    pub fn unavailability(probability: f64) -> Self {
        Self(table([("unavailability", probability.into())]))
    }

    /// Failures in 1e9 hours, and the mean time to repair.
    pub fn fit(fit: f64, mttr_hours: f64) -> Self {
        Self(table([("fit", fit.into()), ("mttr_hours", mttr_hours.into())]))
    }

    /// The mean time between failures, and the mean time to repair.
    pub fn mtbf(mtbf_hours: f64, mttr_hours: f64) -> Self {
        Self(table([("mtbf_hours", mtbf_hours.into()), ("mttr_hours", mttr_hours.into())]))
    }
}

/// Builds a [`Scenario`] in code. Whatever it has no method for, [`Scenario::set`] can add.
///
/// ```
/// use fibercut::{Failure, Measure, NetworkBuilder, Options};
///
/// let span = Failure::unavailability(1e-3);
/// let scenario = NetworkBuilder::new("Two spans in one duct")
///     .link("working", "hub", "north", &span)
///     .link("spare", "hub", "north", &span)
///     .risk("duct", &["working", "spare"], &Failure::unavailability(1e-6))
///     .service("broadband", &["hub"], "north", 400)
///     .build()?;
/// let results = fibercut::solve(&scenario, &Options::default())?;
/// let exact = results.row(&Measure::UNAVAILABILITY, "broadband").unwrap().exact.unwrap();
/// assert!((exact - 1.999999e-6).abs() < 1e-15);
/// # Ok::<(), fibercut::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NetworkBuilder(Table);

impl NetworkBuilder {
    /// An empty network.
    pub fn new(name: &str) -> Self {
        Self(table([("name", name.into())]))
    }

    fn add(
        &mut self,
        list: &str,
        id: &str,
        mut entry: Table,
        failure: Option<&Failure>,
    ) -> &mut Self {
        entry.insert("id".into(), id.into());
        entry.extend(failure.into_iter().flat_map(|Failure(keys)| keys.clone()));
        if let Value::Array(entries) = self.0.entry(list).or_insert(Value::Array(Vec::new())) {
            entries.push(entry.into());
        }
        self
    }

    /// A node that can fail. One that only a link names exists too, and never fails.
    pub fn node(&mut self, id: &str, failure: &Failure) -> &mut Self {
        self.add("node", id, Table::new(), Some(failure))
    }

    /// A link that works both ways.
    pub fn link(&mut self, id: &str, from: &str, to: &str, failure: &Failure) -> &mut Self {
        self.add("link", id, table([("from", from.into()), ("to", to.into())]), Some(failure))
    }

    /// A link that leads only from `from` to `to`.
    pub fn one_way_link(&mut self, id: &str, from: &str, to: &str, failure: &Failure) -> &mut Self {
        let entry = table([("from", from.into()), ("to", to.into()), ("one_way", true.into())]);
        self.add("link", id, entry, Some(failure))
    }

    /// An event that takes all its members down: nodes, links or other risks.
    pub fn risk(&mut self, id: &str, members: &[&str], failure: &Failure) -> &mut Self {
        self.add("risk", id, table([("members", members.to_vec().into())]), Some(failure))
    }

    /// A service that is up while `to` can be reached from any one of `from`.
    pub fn service(&mut self, id: &str, from: &[&str], to: &str, customer_count: u32) -> &mut Self {
        let entry =
            table([("from", from.to_vec().into()), ("to", to.into()), customers(customer_count)]);
        self.add("service", id, entry, None)
    }

    /// A service that is up while all these nodes can reach each other.
    pub fn service_among(&mut self, id: &str, nodes: &[&str], customer_count: u32) -> &mut Self {
        self.add(
            "service",
            id,
            table([("connect", nodes.to_vec().into()), customers(customer_count)]),
            None,
        )
    }

    /// Also measures connected and lost pairs, over all nodes.
    pub fn count_pairs(&mut self) -> &mut Self {
        self.0.insert("measures".into(), table([("pairs", true.into())]).into());
        self
    }

    /// The scenario, or what is wrong with it.
    pub fn build(&self) -> Result<Scenario> {
        let scenario = Scenario::from_table(self.0.clone());
        scenario.build()?;
        Ok(scenario)
    }
}
