//! A reply in two pieces, for a caller to whom each call is dear.

use super::reply::{Reply, fields};
use crate::desk::Array;
use alloc::string::ToString;
use alloc::vec::Vec;
use serde_json::{Value, json};

/// `tree` is JSON in which each array says where it lies in `numbers`, by rows.
pub(super) fn pack(reply: Reply) -> Reply {
    let mut numbers = Vec::new();
    let tree = outline(reply, &mut numbers).to_string();
    Reply::Record(fields! { "tree": Reply::Text(tree), "numbers": Reply::row(numbers) })
}

fn outline(reply: Reply, numbers: &mut Vec<f64>) -> Value {
    let mut place = |Array { shape, values }, is_flags: bool| {
        let start = numbers.len();
        numbers.extend(values);
        json!({ "@": [start, numbers.len(), is_flags, shape] })
    };
    match reply {
        Reply::Numbers(array) => place(array, false),
        Reply::Flags(array) => place(array, true),
        Reply::Text(text) => text.into(),
        Reply::Record(fields) => {
            fields.into_iter().map(|(name, own)| (name, outline(own, numbers))).collect()
        }
        Reply::List(items) => items.into_iter().map(|own| outline(own, numbers)).collect(),
    }
}
