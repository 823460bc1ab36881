//! The exported symbols, written out for each precision because cbindgen reads them from here.
//!
//! Every function asks the same of its caller: that each pointer is null, or points to what its
//! documentation says.

mod design;
mod feedback;
mod general;
mod loops;
mod lqg;
mod network;
mod plant;
mod query;
mod runtime;
