//! Crude Monte Carlo: plain sampling of the model as written, at a cost that grows with the
//! failures drawn. See Gertsbakh and Shpungin, "Models of Network Reliability".

mod histogram;
mod plan;
mod shape;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

pub use plan::CrudeSampler;
