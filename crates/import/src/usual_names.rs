//! The names that each field usually goes by.

use super::fields::{Field, RecordKind};
use super::table::{BandwidthUnit, ColumnHeader};

const RISK_NAMES: &str = "risk risks riskid riskgroup riskgroups sharedrisk sharedrisks \
    sharedriskgroup sharedriskgroups srlg srlgs srlgid srg srgs duct ducts ductid conduit \
    conduits conduitid trench trenchid";

impl Field {
    /// The usual names in tiers, as [`ColumnHeader`] spells them. A name in an
    /// earlier tier wins. There are none if rows of that kind have no such field.
    pub fn usual_names(self, kind: RecordKind) -> &'static [&'static str] {
        use RecordKind::{Link, Node, Risk, Service};
        match (self, kind) {
            (Self::Id, Link) => {
                &["id linkid edgeid spanid segmentid", "link edge span segment cableid cmlid hopid"]
            }
            (Self::Id, Node) => &["id nodeid siteid", "node site code sitecode pop"],
            (Self::Id, Service) => &[
                "id serviceid demandid circuitid cktid",
                "service demand circuit name servicename circuitname",
            ],
            (Self::Id, Risk) => &["id", RISK_NAMES, "name group"],
            (Self::Label, Link) => &["name linkname spanname", "label"],
            (Self::Label, Service) => &["name servicename circuitname label"],
            (Self::Label, Node) => &["label", "name nodename sitename", "city"],
            (Self::From, Link | Service) => &[
                "from fromnode fromsite fromid fromnodeid nodefrom",
                "source src sourcenode sourceid sourcesite",
                "aend enda nodea anode sitea asite node1 site1 end1 endpoint1 endpointa startnode \
                 startid",
                "fromname aendsite aendname aside sidea sideasite locationa alocation aloc nearend",
                "devicea adevice fromdevice sideadevice",
                "start origin von de desde fran origen origine",
                "a u",
            ],
            (Self::To, Link | Service) => &[
                "to tonode tosite toid tonodeid nodeto",
                "target dst dest destination targetnode targetid targetsite destinationnode sink",
                "bend zend endb endz nodeb nodez bnode znode siteb sitez bsite zsite node2 site2 \
                 end2 endpoint2 endpointb endnode endid",
                "toname zendsite bendsite zendname bendname zside bside sideb sidez sidebsite \
                 locationb locationz blocation zlocation zloc farend",
                "deviceb devicez bdevice zdevice todevice sidebdevice",
                "end destination nach vers hasta till destino",
                "b z v",
            ],
            (Self::Length, Link) => &[
                "length len dist distance linklength routelength spanlength \
                 cablelength fibrelength fiberlength lange laenge longueur longitud langd",
                "trassenlange kabellange entfernung distancia lunghezza comprimento lengte",
            ],
            (Self::OneWay, Link) => &["oneway directed unidirectional"],
            (Self::TwoWay, Link) => &["twoway undirected bidirectional"],
            (Self::SourceArrow, Link) => &["graphicssourcearrow"],
            (Self::TargetArrow, Link) => &["graphicstargetarrow"],
            (Self::Geometry, Link) => &["wkt ewkt geometry geom thegeom wkbgeometry route"],
            (Self::Geometry, Node) => &["wkt ewkt geometry geom thegeom wkbgeometry location"],
            (Self::Crs, Link | Node) => &["crs srid epsg"],
            (Self::FromLat, Link) => &["fromlat"],
            (Self::FromLon, Link) => &["fromlon"],
            (Self::ToLat, Link) => &["tolat"],
            (Self::ToLon, Link) => &["tolon"],
            (Self::Lat, Node) => &["lat latitude"],
            (Self::Lon, Node) => &["lon long lng longitude"],
            (Self::X, Node) => &["x", "graphicsx easting"],
            (Self::Y, Node) => &["y", "graphicsy northing"],
            (Self::Pos, Node) => &["pos position"],
            (Self::Status, Link) => &[
                "status linkstatus spanstatus cablestatus routestatus operstatus operationalstatus \
                 lifecycle lifecyclestatus linklabel linknote linktype",
                "state linkstate statut etat zustand estado stato",
            ],
            (Self::Status, Node) => {
                &["status nodestatus sitestatus operstatus operationalstatus lifecycle statut"]
            }
            (Self::InService, Link | Node | Service) => {
                &["inservice", "active isactive", "live", "operational", "enabled", "inuse"]
            }
            (Self::Internal, Node) => &["internal"],
            (Self::Hyperedge, Node) => &["hyperedge"],
            (Self::Customers, Node | Service) => {
                &["customers customercount subscribers users", "demandvalue"]
            }
            (Self::Capacity, Link) => &[
                "capacity linkcapacity spancapacity",
                "bandwidth bw speed rate linerate kapazitat capacite capacidad",
            ],
            (Self::Demand, Service) => &[
                "bandwidth bw demandvalue",
                "demand traffic rate bitrate speed capacity bandbreite debit",
            ],
            (Self::Priority, Service) => &["priority prio"],
            (Self::WorkingRoute, Service) => &[
                "working workingroute workingpath workingspans workroute workpath primary primaryroute primarypath mainroute mainpath route1 path1",
                "route path routing spans",
            ],
            (Self::ProtectionRoute, Service) => &[
                "protectionroute protectionpath protectionspans protect protectroute protectpath protectingroute protectingpath protectedroute protectedpath \
                backup backuproute backuppath secondary secondaryroute secondarypath standby standbyroute standbypath spareroute sparepath \
                alternateroute alternativeroute diverseroute route2 path2 route3 path3",
            ],
            (Self::Protection, Service) => {
                &["protectiontype protectionscheme protectionmode", "protection protected"]
            }
            (Self::MaxHops, Service) => &["maxhops hoplimit maximumhops maxpathlength"],
            (Self::MaxLength, Service) => &["maxlength maximumlength maxdistance lengthlimit"],
            (Self::Status, Service) => &[
                "status circuitstatus servicestatus operstatus operationalstatus lifecycle",
                "state statut",
            ],
            (_, Service) => &[],
            (Self::Unavailability, _) => &[
                "unavailability unavail",
                "unreliability failureprobability probabilityoffailure failprob pfail \
                 nichtverfugbarkeit indisponibilite indisponibilidad",
            ],
            (Self::Availability, _) => {
                &["availability avail", "reliability", "verfugbarkeit disponibilite disponibilidad"]
            }
            (Self::Fit, _) => &["fit fits"],
            (Self::Mtbf, _) => &["mtbf mttf", "meantimebetweenfailures"],
            (Self::EventsPerYear, _) => &["eventsperyear failuresperyear cutsperyear"],
            (Self::Mttr, _) => {
                &["mttr repairtime repair", "meantimetorepair timetorepair reparaturzeit"]
            }
            (Self::FitPerKm, Link) => &["fitperkm fitkm"],
            (Self::UnavailabilityPerKm, Link) => &["unavailabilityperkm unavailabilitykm"],
            (Self::Type, _) => &["failuretype", "type linktype nodetype"],
            (Self::Risk, Link | Node) => &[RISK_NAMES],
            (Self::RiskUnavailability, Link | Node) => {
                &["riskunavailability srlgunavailability ductunavailability"]
            }
            _ => &[],
        }
    }

    /// Further names, which may also mean something else. A column goes by one only if no column has
    /// a usual name and all its values fit the field. Otherwise it is unused, and gets a warning.
    pub fn tentative_names(self, kind: RecordKind) -> &'static str {
        use RecordKind::{Link, Node, Service};
        match (self, kind) {
            (Self::Length, Link) => "pathlength hoplength pathdistance hopdistance linkdistance",
            (Self::Availability, Link) => {
                "annualavailability yearlyavailability linkavailability pathavailability \
                 hopavailability calculatedavailability predictedavailability"
            }
            (Self::LatLon, Node) => {
                "latlon latlong latlng latitudelongitude position coordinates coords gps gpscoordinates \
                 gpsposition geolocation location koordinaten coordonnees coordenadas"
            }
            (Self::LonLat, Node) => {
                "lonlat longlat lnglat longitudelatitude coordinates coords gps gpscoordinates \
 gpsposition geolocation location koordinaten coordonnees coordenadas"
            }
            (Self::Duplex, Link) => "duplex fullduplex",
            (Self::Frequency, Link) => "frequency freq txfrequency frequencyband band frequenz",
            (Self::Polarisation, Link) => "polarisation polarization pol",
            (Self::FadeMargin, Link) => "fademargin flatfademargin thermalfademargin",
            (Self::Demand, Service) => "commitrate committedrate cir linerate servicerate",
            (Self::Protection, Service) => {
                "resilience resiliency redundancy protectionclass protectionlevel"
            }
            (Self::Target, Service | Node) => {
                "targetavailability availabilitytarget sla slatarget slaavailability \
                 availabilitysla committedavailability guaranteedavailability \
                 contractedavailability requiredavailability"
            }
            _ => "",
        }
    }

    /// Whether rows of that kind can have the field.
    pub fn belongs_to(self, kind: RecordKind) -> bool {
        !self.usual_names(kind).is_empty() || !self.tentative_names(kind).is_empty()
    }

    pub fn is_usually(self, kind: RecordKind, header: &ColumnHeader) -> bool {
        self.usual_names(kind).iter().any(|names| self.is_called(header, names))
    }

    /// Whether a header is one of the `names` of a tier.
    pub fn is_called(self, header: &ColumnHeader, names: &str) -> bool {
        let is_own_unit = header.unit.is_some_and(|unit| Some(unit.dimension) == self.dimension());
        let spelt = match self {
            // Several groups may stand in `srlg1`, `srlg2` and so on.
            Self::Risk => header.whole.trim_end_matches(|c: char| c.is_ascii_digit()),
            Self::Length if is_own_unit && header.whole.len() > 1 => {
                let owners = ["", "route", "fibre", "fiber", "cable", "span", "link"];
                if owners.contains(&header.stem.as_str()) {
                    return true;
                }
                &header.stem
            }
            Self::Capacity | Self::Demand => match BandwidthUnit::split(&header.whole) {
                (_, None) => &header.stem,
                (name, Some(_)) => name,
            },
            _ if is_own_unit => &header.stem,
            // `FIT (per km)` is not `FIT`.
            Self::Fit | Self::EventsPerYear | Self::Unavailability | Self::Availability => {
                &header.whole
            }
            Self::Mtbf | Self::Mttr => &header.stem,
            Self::Frequency | Self::FadeMargin => {
                let units = ["ghz", "mhz", "db"];
                units
                    .iter()
                    .find_map(|unit| header.whole.strip_suffix(unit))
                    .unwrap_or(&header.whole)
            }
            _ if header.has_remark => &header.stem,
            _ => &header.whole,
        };
        names.split_terminator(' ').any(|name| name == spelt || name == header.whole)
    }
}
