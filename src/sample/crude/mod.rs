//! Plain sampling of the model as written, at a cost that grows with the failures drawn.

mod histogram;
mod plan;
mod shape;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

pub(crate) use plan::CrudeSampler;
