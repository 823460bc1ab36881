//! Octave's text format, which its `save` writes by default.

use super::array::{Array, FromFile};
use super::text;
use super::variables::{DEEPEST_FIELD, SAVE_MATRICES, Variables};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;

/// One variable: its `# key: value` lines, and its other lines.
#[derive(Default)]
struct Block<'t> {
    name: &'t str,
    fields: HashMap<&'t str, &'t str>,
    lines: Vec<(usize, &'t str)>,
}

fn field(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

pub fn is_octave(text: &str) -> bool {
    let keys: Vec<_> =
        text::lines(text).take(20).map(|(_, line)| field(line).map(|(key, _)| key)).collect();
    keys.windows(2).any(|pair| pair == [Some("name"), Some("type")])
}

pub fn parse(text: &str) -> Result<Variables> {
    let mut blocks: Vec<Block> = Vec::new();
    for (number, line) in text::lines(text) {
        match (field(line), blocks.last_mut()) {
            (Some(("name", name)), _) => blocks.push(Block { name, ..Block::default() }),
            (Some((key, value)), Some(block)) => _ = block.fields.insert(key, value),
            (None, Some(block)) if !line.trim_start().starts_with(['#', '%']) => {
                block.lines.push((number, line))
            }
            _ => {}
        }
    }
    // The members of a struct, an object, a cell or a function handle follow it as blocks of their own.
    let (mut variables, mut open) = (Variables::default(), Vec::<(&Block, usize)>::new());
    for block in &blocks {
        let is_in_struct = |(parent, _): &(&Block, usize)| parent.kind() == "scalar struct";
        if open.iter().all(is_in_struct) && open.len() <= DEEPEST_FIELD {
            let prefix: String =
                open.iter().map(|(parent, _)| format!("{}.", parent.name)).collect();
            let name = prefix + block.name;
            match (block.kind(), &block.lines[..]) {
                ("string" | "sq_string", [(_, line)]) => variables.push_text(&name, (*line).into()),
                _ => variables.push(&name, block.array()),
            }
        }
        if let Some((_, left)) = open.last_mut() {
            *left -= 1;
        }
        open.push((block, block.members()));
        while open.pop_if(|(_, left)| *left == 0).is_some() {}
    }
    Ok(variables)
}

impl Block<'_> {
    fn kind(&self) -> &str {
        self.fields.get("type").map_or("", |kind| kind.trim_start_matches("global "))
    }

    fn size(&self, key: &str) -> Result<usize> {
        self.fields
            .get(key)
            .and_then(|size| size.parse().ok())
            .with_context(|| format!("its \"{key}\" is missing"))
    }

    fn members(&self) -> usize {
        match self.kind() {
            "struct" | "scalar struct" | "class" | "function handle" => {
                self.size("length").unwrap_or(0)
            }
            "cell" if self.fields.contains_key("ndims") => {
                let sizes = self.lines.first().map_or("", |(_, line)| line).split_whitespace();
                sizes.map(|size| size.parse().unwrap_or(0)).fold(1, usize::saturating_mul)
            }
            "cell" => {
                self.size("rows").unwrap_or(0).saturating_mul(self.size("columns").unwrap_or(0))
            }
            _ => 0,
        }
    }

    fn array(&self) -> Result<Array> {
        let kind = self.kind();
        ensure!(!kind.contains("complex"), "it is complex");
        ensure!(!["class", "object"].contains(&kind), "it is an object; {SAVE_MATRICES}");
        let is_numeric = kind.ends_with("matrix")
            || kind.ends_with("scalar")
            || kind.ends_with("range")
            || kind == "bool";
        ensure!(is_numeric, "it is a {}, not a matrix", text::excerpt(kind));
        let entries = self.lines.iter().map(|(_, line)| line.split_whitespace().count());
        crate::limits::entries(&[entries.sum::<usize>()])?;
        let rows: Vec<Vec<f64>> = self
            .lines
            .iter()
            .map(|&(number, line)| text::numbers(number, line))
            .collect::<Result<_>>()?;
        let values = rows.concat();
        if self.fields.contains_key("ndims") {
            let shape = rows
                .first()
                .into_iter()
                .flatten()
                .map(|&size| text::whole(size))
                .collect::<Result<Vec<_>>>()?;
            return Array::from_matlab(shape.clone(), values[shape.len()..].to_vec());
        } else if let (true, &[base, limit, step, ..]) = (kind.ends_with("range"), &values[..]) {
            let mut array =
                Array::zeros(vec![1, (((limit - base) / step + 1e-10).floor() + 1.0) as usize])?;
            (0..)
                .zip(&mut array.values)
                .for_each(|(index, value)| *value = base + f64::from(index) * step);
            return Ok(array);
        } else if !kind.ends_with("matrix") {
            return Array::new(vec![1, 1], values);
        } else if kind == "permutation matrix" {
            bail!("it is a permutation matrix; save full() of it");
        }
        let shape = vec![self.size("rows")?, self.size("columns")?];
        if kind.contains("diagonal") {
            ensure!(values.len() == shape[0].min(shape[1]), "its diagonal has the wrong length");
            let mut array = Array::zeros(shape)?;
            values
                .iter()
                .enumerate()
                .try_for_each(|(index, &value)| array.add(index, index, value))?;
            return Ok(array);
        } else if !kind.starts_with("sparse") {
            return Array::new(shape, values);
        }
        let mut array = Array::zeros(shape)?;
        ensure!(
            rows.len() == self.size("nnz")?,
            "it has another number of entries than it declares"
        );
        for (row, (line, _)) in rows.iter().zip(&self.lines) {
            let &[row, column, value] = &row[..] else {
                bail!("line {line}: expected a row, a column and a value")
            };
            array
                .add(text::whole(row - 1.0)?, text::whole(column - 1.0)?, value)
                .with_context(|| format!("line {line}"))?;
        }
        Ok(array)
    }
}
