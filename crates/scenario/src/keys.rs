//! The keys of a scenario. Their doc comments are what editors show, through the JSON Schema.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;

use fibercut_base::entry::{FailureData, Polarisation, Protection};
use fibercut_base::units::{
    Alpha, Amount, Fit, Gbps, Hours, Kilometres, Latitude, Longitude, Probability,
};
use fibercut_import::FileSection;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::pairs_key::PairsSetting;
use crate::hazards::Region;
use crate::templates::Template;

/// Declares a table of keys with those of failure data added. `serde(flatten)` would do that too,
/// but would hide from the decoder which values are numbers, and which keys unknown.
macro_rules! with_failure_data {
    ($(#[$doc:meta])* $name:ident { $($fields:tt)* }) => {
        $(#[$doc])*
        #[derive(Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $name {
            $($fields)*
            /// The share of time that it is down, or for a risk, active.
            unavailability: Option<Probability>,
            /// The share of time that it is up.
            availability: Option<Probability>,
            /// Failures in 1e9 hours. Needs `mttr_hours`.
            fit: Option<Fit>,
            /// The mean time between failures. Needs `mttr_hours`.
            mtbf_hours: Option<Hours>,
            /// Failures in a year of 8,760 hours. Needs `mttr_hours`.
            events_per_year: Option<Amount>,
            /// Failures in 1e9 hours for each kilometre of a link. Needs `mttr_hours`.
            fit_per_km: Option<Fit>,
            /// Multiplied by a link's length.
            unavailability_per_km: Option<Probability>,
            /// The entry of `[types]` that holds its failure data.
            r#type: Option<String>,
            /// The mean time to repair, or the mean duration of a risk.
            mttr_hours: Option<Hours>,
        }

        impl $name {
            pub fn failure(&self) -> FailureData {
                FailureData {
                    unavailability: self.unavailability,
                    availability: self.availability,
                    fit: self.fit,
                    mtbf_hours: self.mtbf_hours,
                    events_per_year: self.events_per_year,
                    fit_per_km: self.fit_per_km,
                    unavailability_per_km: self.unavailability_per_km,
                    type_name: self.r#type.clone(),
                    mttr_hours: self.mttr_hours,
                }
            }
        }
    };
}

/// A network, how it fails, and what to measure on it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "fibercut scenario")]
pub(super) struct Document {
    /// The title of the results.
    pub name: Option<String>,
    /// A scenario or a topology file that this one amends, by id.
    pub extends: Option<PathBuf>,
    /// The ids of elements, services, hazards, formulas and options to leave out.
    #[serde(rename = "remove")]
    _remove: Vec<String>,
    /// What the design costs, for `compare`.
    pub cost: Option<Amount>,
    /// The ids of the options that are bought.
    #[serde(rename = "with")]
    _with: Vec<String>,
    pub option: Vec<OptionKeys>,
    pub candidates: Option<CandidateKeys>,
    pub network: Option<FileSection>,
    pub template: Option<Template>,
    /// Named numbers. Any number in the scenario may be an expression over them.
    #[serde(rename = "parameters")]
    #[schemars(with = "BTreeMap<String, Parameter>")]
    _parameters: IgnoredAny,
    pub defaults: Defaults,
    /// Named failure data, for `type`.
    pub types: BTreeMap<String, FailureKeys>,
    // There may be millions of these two, so they are decoded one at a time as they are added.
    #[serde(rename = "node")]
    #[schemars(with = "Vec<NodeKeys>")]
    _node: IgnoredAny,
    #[serde(rename = "link")]
    #[schemars(with = "Vec<LinkKeys>")]
    _link: IgnoredAny,
    pub part: Vec<PartKeys>,
    pub risk: Vec<RiskKeys>,
    pub common_cause: Vec<CommonCauseKeys>,
    pub disk: Vec<DiskKeys>,
    pub hazard_map: Vec<HazardMapKeys>,
    pub rain: Vec<RainKeys>,
    pub service: Vec<ServiceKeys>,
    pub measures: Measures,
    pub formula: Vec<FormulaKeys>,
    /// For each dotted key, a list of values or a range; `file` names a table of points.
    #[serde(rename = "sweep")]
    #[schemars(schema_with = "sweep_schema")]
    _sweep: IgnoredAny,
}

/// Failure data for elements that have none of their own.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Defaults {
    pub node: Option<FailureKeys>,
    pub link: Option<LinkDefaults>,
    pub part: Option<FailureKeys>,
    pub risk: Option<FailureKeys>,
    pub service: Option<ServiceDefaults>,
}

/// For services with `from` and `to` that do not say.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ServiceDefaults {
    pub protection: Option<Protection>,
}

with_failure_data!(
    /// Failure data, in one of its forms.
    FailureKeys {}
);

with_failure_data!(
    /// For links without failure data or a length of their own.
    LinkDefaults {
        /// For links with neither a length nor coordinates.
        pub length_km: Option<Kilometres>,
        /// For links without a capacity.
        pub capacity_gbps: Option<Gbps>,
        /// For links that do not say.
        pub duplex: Option<bool>,
    }
);

with_failure_data!(
    /// A site. A failed node takes its links down.
    NodeKeys {
        pub id: String,
        pub lat: Option<Latitude>,
        pub lon: Option<Longitude>,
        /// What must be up for it to work, such as "a & (b | c)".
        pub requires: Option<String>,
    }
);

with_failure_data!(
    /// A link between two nodes, or changes to the link with this `id`.
    LinkKeys {
        /// By default "from-to", and "from-to#2" for a parallel link.
        pub id: Option<String>,
        pub from: Option<String>,
        pub to: Option<String>,
        /// By default, the great circle between its ends.
        pub length_km: Option<Kilometres>,
        pub one_way: Option<bool>,
        /// By default it has no limit.
        pub capacity_gbps: Option<Gbps>,
        /// Whether each direction has the whole capacity. By default they share it.
        pub duplex: Option<bool>,
        /// What must be up for it to work, such as "a & (b | c)".
        pub requires: Option<String>,
        /// For a member of a rain zone, in place of the zone's value.
        pub frequency_ghz: Option<Amount>,
        /// For a member of a rain zone, in place of the zone's value.
        pub polarisation: Option<Polarisation>,
        /// For a member of a rain zone, in place of the zone's value.
        pub fade_margin_db: Option<Amount>,
    }
);

with_failure_data!(
    /// Equipment outside the graph, for `requires`.
    PartKeys {
        pub id: String,
        /// What must be up for it to work, such as "a & (b | c)".
        pub requires: Option<String>,
    }
);

with_failure_data!(
    /// A shared-risk group: an independent event that takes its members down.
    RiskKeys {
        pub id: String,
        /// Nodes, links, parts and other risks. `*` and `?` make a pattern.
        pub members: Option<Vec<String>>,
        /// The chance that each member fails while the risk is active. The default is 1.
        pub hit_probability: Option<Probability>,
    }
);

/// The beta-factor model: a share of each member's failure rate is common to them all.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CommonCauseKeys {
    pub id: String,
    pub members: Vec<String>,
    /// The share of each member's failure rate that is common.
    pub beta: Probability,
    /// How long a common failure lasts. By default each member takes its own repair time.
    pub mttr_hours: Option<Hours>,
}

with_failure_data!(
    /// A regional event, which hits the nodes and link routes that it touches.
    DiskKeys {
        pub id: String,
        pub lat: Option<Latitude>,
        pub lon: Option<Longitude>,
        /// In place of `lat` and `lon`: the centre falls anywhere in here.
        pub region: Option<Region>,
        pub radius_km: Kilometres,
        /// The chance that each element touched fails. The default is 1.
        pub hit_probability: Option<Probability>,
    }
);

/// A table of disks, each with its rate and duration.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct HazardMapKeys {
    pub id: String,
    /// A table whose columns are the keys of `[[disk]]`, relative to the scenario.
    pub file: PathBuf,
}

/// Microwave links under the same weather.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RainKeys {
    pub id: String,
    pub members: Vec<String>,
    /// The rain rate that is exceeded 0.01% of the time.
    pub rain_rate_mm_h: Amount,
    /// The share of each link's rain outage that is common: 0 fades alone, 1 wholly together.
    pub correlation: Option<Probability>,
    pub frequency_ghz: Option<Amount>,
    pub polarisation: Option<Polarisation>,
    pub fade_margin_db: Option<Amount>,
    /// For members that have no length, such as a template's.
    pub length_km: Option<Kilometres>,
    /// The mean duration of a fade.
    pub mttr_hours: Option<Hours>,
}

/// Something that customers need, or changes to the service with this `id`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ServiceKeys {
    pub id: String,
    /// A node, or a list of which any one will do.
    pub from: Option<Vec<String>>,
    pub to: Option<String>,
    /// Nodes that must all reach each other, or "all".
    pub connect: Option<Vec<String>>,
    /// What must be up as well, such as "a & (b | c) & atleast(2, d, e, f)".
    pub requires: Option<String>,
    /// The default is 1.
    pub customers: Option<u64>,
    /// It is up while one of these is: each a list of nodes, with a link's id between two that have
    /// parallel links.
    pub routes: Option<Vec<Vec<String>>>,
    /// The default is "restoration".
    pub protection: Option<Protection>,
    /// The most links in a path.
    pub max_hops: Option<u32>,
    /// The longest path.
    pub max_length_km: Option<Kilometres>,
    /// It is up only while all of this is carried.
    pub demand_gbps: Option<Gbps>,
    /// What `sla` holds it to in each period, such as "99.99%", in place of `--allowance`.
    pub target_availability: Option<Probability>,
    /// Services with a lower number are placed first. The default is 0.
    pub priority: Option<i64>,
}

/// What is measured besides each service's unavailability.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Measures {
    /// The exponent of the failure impact. The default is 2.
    pub alpha: Option<Alpha>,
    /// Which ordered pairs D counts.
    pub pairs: Option<PairsSetting>,
}

/// Something that can be bought.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct OptionKeys {
    pub id: String,
    /// In any one unit.
    pub cost: Amount,
    /// At most one option of a group is bought.
    pub group: Option<String>,
    #[serde(default, rename = "node")]
    _node: Vec<NodeKeys>,
    #[serde(default, rename = "link")]
    _link: Vec<LinkKeys>,
    #[serde(default, rename = "part")]
    _part: Vec<PartKeys>,
    #[serde(default, rename = "risk")]
    _risk: Vec<RiskKeys>,
    /// Dotted keys and their new values, as with `--set`.
    #[serde(default, rename = "set")]
    #[schemars(schema_with = "table_schema")]
    _set: BTreeMap<String, IgnoredAny>,
}

/// An option for each pair of sites within reach that has no link yet.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CandidateKeys {
    /// By the great circle.
    pub max_length_km: Kilometres,
    pub cost_per_km: Amount,
}

/// The doubt in a parameter. Give one of the three pairs of keys.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DistributionKeys {
    /// Of a lognormal distribution.
    pub mean: Option<Amount>,
    /// Its 95th percentile over its median.
    pub error_factor: Option<Amount>,
    /// Of a uniform distribution.
    #[schemars(with = "Option<Number>")]
    pub min: Option<f64>,
    #[schemars(with = "Option<Number>")]
    pub max: Option<f64>,
    /// The failures on record, for a gamma distribution of their rate.
    pub failures: Option<u64>,
    /// What they were counted over, such as kilometre-years.
    pub exposure: Option<Amount>,
}

/// Stands for a number or a distribution in the schema.
struct Parameter;

impl JsonSchema for Parameter {
    fn schema_name() -> Cow<'static, str> {
        "Parameter".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let forms =
            [generator.subschema_for::<Number>(), generator.subschema_for::<DistributionKeys>()];
        json_schema!({ "anyOf": forms })
    }
}

fn table_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "object" })
}

/// An approximation of your own, to be judged.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FormulaKeys {
    pub name: String,
    /// The default is "unavailability".
    pub measure: Option<String>,
    /// A service, a class or "network". It may be left out where the measure has one row.
    pub subject: Option<String>,
    #[schemars(with = "Number")]
    pub expression: f64,
}

/// Evenly spaced values, ends included.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RangeKeys {
    #[schemars(with = "Number")]
    pub from: f64,
    #[schemars(with = "Number")]
    pub to: f64,
    /// How many values.
    pub steps: u64,
    pub scale: Option<RangeScale>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum RangeScale {
    Linear,
    Log,
}

fn sweep_schema(generator: &mut SchemaGenerator) -> Schema {
    let range = generator.subschema_for::<RangeKeys>();
    json_schema!({ "type": "object", "additionalProperties": { "anyOf": [range, true] } })
}

/// Stands for a plain number in the schema.
struct Number;

impl JsonSchema for Number {
    fn schema_name() -> Cow<'static, str> {
        "Number".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["number", "string"] })
    }
}
