//! One self-contained page for each kind of result. It asks for no other file, and its one script
//! only sorts and filters tables.
//!
//! All text passes through `maud`, which escapes it, or through a plot, which does too.

mod choices;
mod drawing;
mod estimates;
mod explain;
mod listing;
mod losses;
mod network;
mod page;
mod run;
mod sla;
mod sweep;
mod text;
mod traffic;

pub use self::choices::page as answer;
pub use self::explain::page as explanation;
pub use self::page::Provenance;
pub use self::run::page as run;
pub use self::sla::page as sla;
pub use self::sweep::page as sweep;
