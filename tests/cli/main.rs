//! The binary, as a user runs it.

mod choices;
mod circuits;
mod claims;
mod explain;
mod formats;
mod hazards;
mod headlines;
mod html;
mod inputs;
mod library;
mod limits;
mod manual;
mod maps;
mod operator_files;
mod outputs;
mod papers;
mod pieces;
mod run;
mod scenario;
mod screen;
mod sla;
mod support;
mod sweep;
mod verbose;
