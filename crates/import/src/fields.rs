//! What a column or an attribute can mean.

use schemars::JsonSchema;
use serde::Deserialize;

use super::table::{ColumnHeader, UnitDimension};

/// What the rows of a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RecordKind {
    Link,
    Node,
    Service,
    Risk,
}

/// Declares each field that one column can be mapped to, with its key.
macro_rules! fields {
    ($($(#[$doc:meta])* $field:ident $member:ident $key:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Field {
            $($field,)*
            Risk,
            /// The arrowheads that a drawing program gives a link.
            SourceArrow,
            TargetArrow,
        }

        /// The names of the columns or attributes to read. An empty name reads none.
        #[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[schemars(rename = "Columns")]
        pub struct ColumnMapping {
            $($(#[$doc])* #[serde(rename = $key)] pub $member: Option<String>,)*
            /// The shared-risk groups that the element is in: one column or several.
            pub risk: Option<Vec<String>>,
        }

        impl Field {
            pub const ALL: &[Self] =
                &[$(Self::$field,)* Self::Risk, Self::SourceArrow, Self::TargetArrow];

            pub fn key(self) -> &'static str {
                match self {
                    $(Self::$field => $key,)*
                    Self::Risk => "risk",
                    Self::SourceArrow | Self::TargetArrow => "one_way",
                }
            }
        }

        impl ColumnMapping {
            pub(super) fn mapped(&self, field: Field) -> Option<&[String]> {
                match field {
                    $(Field::$field => self.$member.as_ref().map(std::slice::from_ref),)*
                    Field::Risk => self.risk.as_deref(),
                    Field::SourceArrow | Field::TargetArrow => None,
                }
            }
        }
    };
}

fields! {
    /// What other rows call the element.
    Id id "id",
    /// The name that people know it by.
    Label label "label",
    /// One end of a link, or the source of a service.
    From from "from",
    /// The other end.
    To to "to",
    /// The length, in the unit of its header or of `length_unit`.
    Length length "length",
    /// Whether the link works one way only.
    OneWay one_way "one_way",
    /// Whether the link works both ways.
    TwoWay two_way "two_way",
    /// A point or a route, as well-known text.
    Geometry geometry "geometry",
    /// The row's coordinate system, such as an EPSG code.
    Crs crs "crs",
    /// The latitude or northing of a link's `from` end.
    FromLat from_lat "from_lat",
    /// The longitude or easting of that end.
    FromLon from_lon "from_lon",
    /// The latitude or northing of a link's `to` end.
    ToLat to_lat "to_lat",
    /// The longitude or easting of that end.
    ToLon to_lon "to_lon",
    /// Degrees north.
    Lat lat "lat",
    /// Degrees east.
    Lon lon "lon",
    /// The first coordinate, in degrees or not.
    X x "x",
    /// The second coordinate, in degrees or not.
    Y y "y",
    /// Both coordinates, in degrees or not.
    Pos pos "pos",
    /// Latitude and then longitude, in one cell.
    LatLon lat_lon "lat_lon",
    /// Longitude and then latitude, in one cell.
    LonLat lon_lat "lon_lat",
    /// Words such as "planned".
    Status status "status",
    /// Whether it is in service, as yes or no.
    InService in_service "in_service",
    /// Whether the node belongs to this network.
    Internal internal "internal",
    /// Whether the node only stands for a place where links meet.
    Hyperedge hyperedge "hyperedge",
    /// The number of customers.
    Customers customers "customers",
    /// A link's capacity, in the unit of its header or of `bandwidth_unit`.
    Capacity capacity "capacity",
    /// Whether each direction of a link has the whole capacity.
    Duplex duplex "duplex",
    /// A service's bandwidth, in the same way.
    Demand demand "demand",
    /// Services with a lower number are placed first.
    Priority priority "priority",
    /// A circuit's working route, such as `A-B-C`, `A > B > C` or a list of link ids.
    WorkingRoute working_route "working_route",
    /// Its protection route.
    ProtectionRoute protection_route "protection_route",
    /// Words such as "none", "dedicated", "1+1" or "restoration".
    Protection protection "protection",
    /// The most links in a path.
    MaxHops max_hops "max_hops",
    /// The longest path, in kilometres unless its header says otherwise.
    MaxLength max_length "max_length",
    /// The availability that a service, or a node's customers, are promised.
    Target target_availability "target_availability",
    /// A microwave hop's frequency, in GHz or MHz.
    Frequency frequency "frequency",
    /// Its polarisation, H or V.
    Polarisation polarisation "polarisation",
    /// Its fade margin, in dB.
    FadeMargin fade_margin "fade_margin",
    /// The probability of being down.
    Unavailability unavailability "unavailability",
    /// The probability of being up.
    Availability availability "availability",
    /// Failures in 1e9 hours.
    Fit fit "fit",
    /// The mean time between failures, in hours unless its header says otherwise.
    Mtbf mtbf "mtbf",
    /// Failures a year.
    EventsPerYear events_per_year "events_per_year",
    /// The mean time to repair, in hours unless its header says otherwise.
    Mttr mttr "mttr",
    /// Failures in 1e9 hours for each kilometre.
    FitPerKm fit_per_km "fit_per_km",
    /// The probability of being down for each kilometre.
    UnavailabilityPerKm unavailability_per_km "unavailability_per_km",
    /// A name from the scenario's `[types]`.
    Type type_name "type",
    /// The unavailability of the row's shared-risk groups.
    RiskUnavailability risk_unavailability "risk_unavailability",
}

impl RecordKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::Node => "node",
            Self::Service => "service",
            Self::Risk => "risk",
        }
    }

    /// Whether a header is a usual name of a column of this kind of table.
    pub fn knows(self, header: &ColumnHeader) -> bool {
        // A single letter is more likely the name of a node than of a column.
        header.whole.len() > 1 && Field::ALL.iter().any(|field| field.is_usually(self, header))
    }

    /// The key that maps a column to the field.
    pub fn key(self, field: Field) -> String {
        format!("{}.{}", self.columns_key(), field.key())
    }

    /// The key under which the user maps the columns.
    pub fn columns_key(self) -> &'static str {
        match self {
            Self::Link => "network.columns",
            Self::Node => "network.node_columns",
            Self::Service => "network.service_columns",
            Self::Risk => "network.risk_columns",
        }
    }
}

impl Field {
    /// The forms of failure data that are numbers.
    pub const FORMS: [Self; 7] = [
        Self::Unavailability,
        Self::Availability,
        Self::Fit,
        Self::Mtbf,
        Self::EventsPerYear,
        Self::FitPerKm,
        Self::UnavailabilityPerKm,
    ];

    /// What the field measures, if it is a number that can carry a unit.
    pub fn dimension(self) -> Option<UnitDimension> {
        match self {
            Self::Length | Self::MaxLength => Some(UnitDimension::Length),
            Self::Mtbf | Self::Mttr => Some(UnitDimension::Time),
            Self::Lat | Self::Lon | Self::FromLat | Self::FromLon | Self::ToLat | Self::ToLon => {
                Some(UnitDimension::Angle)
            }
            Self::Unavailability
            | Self::Availability
            | Self::Target
            | Self::UnavailabilityPerKm
            | Self::RiskUnavailability => Some(UnitDimension::Share),
            Self::Id
            | Self::Label
            | Self::From
            | Self::To
            | Self::OneWay
            | Self::TwoWay
            | Self::Geometry
            | Self::Crs
            | Self::X
            | Self::Y
            | Self::Pos
            | Self::LatLon
            | Self::LonLat
            | Self::Duplex
            | Self::Frequency
            | Self::Polarisation
            | Self::FadeMargin
            | Self::Status
            | Self::InService
            | Self::Internal
            | Self::Hyperedge
            | Self::Customers
            | Self::Capacity
            | Self::Demand
            | Self::Priority
            | Self::WorkingRoute
            | Self::ProtectionRoute
            | Self::Protection
            | Self::MaxHops
            | Self::Fit
            | Self::EventsPerYear
            | Self::FitPerKm
            | Self::Type
            | Self::Risk
            | Self::SourceArrow
            | Self::TargetArrow => None,
        }
    }

    /// Whether every column of a usual name counts, not just one.
    pub fn takes_many(self) -> bool {
        matches!(self, Self::Risk | Self::Status | Self::ProtectionRoute)
    }
}
