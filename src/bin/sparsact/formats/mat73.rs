//! MAT-files of version 7.3: HDF5, with each array's dimensions reversed.

use super::array::{Array, FromFile};
use super::text;
use super::variables::{DEEPEST_FIELD, SAVE_MATRICES, SAVE_READABLY, Variables};
use crate::limits;
use anyhow::{Context, Result, bail, ensure};
use hdf5_pure::{AttrValue, Dataset, File, Group};

const CLASS: &str = "MATLAB_class";
/// A hostile file can link a struct into itself.
const MOST_VARIABLES: usize = 100_000;

pub fn parse(bytes: &[u8]) -> Result<Variables> {
    let mut variables = Variables::default();
    let read = |variables| members(&File::from_bytes(bytes.to_vec())?.root(), "", variables);
    read(&mut variables).with_context(unread)?;
    Ok(variables)
}

fn unread() -> String {
    format!("this v7.3 MAT-file is not read; {SAVE_READABLY}")
}

fn members(group: &Group, prefix: &str, variables: &mut Variables) -> Result<()> {
    ensure!(variables.count() < MOST_VARIABLES, "it has too many variables");
    for own in group.datasets()? {
        let (dataset, name) = (group.dataset(&own)?, format!("{prefix}{own}"));
        let attributes = dataset.attrs()?;
        let class = attributes.get(CLASS).and_then(AttrValue::as_str).unwrap_or("double");
        match class {
            _ if attributes.contains_key("MATLAB_empty") => {
                variables.push(&name, Array::zeros(vec![0, 0]))
            }
            _ if attributes.contains_key("MATLAB_object_decode") => {
                variables.push(&name, Err(anyhow::anyhow!("it is an object; {SAVE_MATRICES}")));
            }
            "char" => {
                let units: Vec<_> =
                    numbers(&dataset)?.into_iter().map(|unit| unit as u16).collect();
                variables.push_text(&name, String::from_utf16_lossy(&units));
            }
            _ => variables.push(&name, dense(&dataset, class)),
        }
    }
    // The groups whose names begin with `#` hold the contents of cells and objects.
    for own in group.groups()?.into_iter().filter(|name| !name.starts_with('#')) {
        let (inner, name) = (group.group(&own)?, format!("{prefix}{own}"));
        if let Some(rows) = inner.attrs()?.get("MATLAB_sparse").and_then(AttrValue::as_u64) {
            variables.push(&name, sparse(&inner, rows as usize));
        } else if name.matches('.').count() < DEEPEST_FIELD {
            members(&inner, &(name + "."), variables)?;
        }
    }
    Ok(())
}

fn shape(dataset: &Dataset) -> Result<Vec<usize>> {
    Ok(dataset.shape()?.iter().rev().map(|&length| length as usize).collect())
}

fn numbers(dataset: &Dataset) -> Result<Vec<f64>> {
    limits::entries(&shape(dataset)?)?;
    ensure!(dataset.element_size()? <= 8, "it is complex");
    let chunk = dataset.chunk_shape().with_context(unread)?.unwrap_or_default();
    limits::entries(&chunk.iter().map(|&length| length as usize).collect::<Vec<_>>())?;
    dataset.read_f64().with_context(unread)
}

fn dense(dataset: &Dataset, class: &str) -> Result<Array> {
    if !(["double", "single", "logical"].contains(&class) || class.contains("int")) {
        bail!("it is not a numeric matrix");
    }
    Array::from_matlab(shape(dataset)?, numbers(dataset)?)
}

/// A matrix of zeros has only its columns' starts.
fn sparse(group: &Group, rows: usize) -> Result<Array> {
    let names = group.datasets()?;
    let read = |name: &str| {
        if names.iter().any(|own| own == name) {
            numbers(&group.dataset(name)?)
        } else {
            Ok(Vec::new())
        }
    };
    let indices = |name| read(name)?.into_iter().map(text::whole).collect::<Result<Vec<_>>>();
    let starts = indices("jc")?;
    Array::from_compressed_columns(
        [rows, starts.len().max(1) - 1],
        &starts,
        &indices("ir")?,
        &read("data")?,
    )
}
