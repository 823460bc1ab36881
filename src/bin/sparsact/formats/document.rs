//! A file that has been read, and the arrays in it.

use super::array::Array;
use super::variables::{SAVE_MATRICES, SAVE_READABLY, Variables};
use super::{json, mat, matrix_market, npy, octave, table, text};
use crate::limits::{MOST_ENTRIES, MOST_FILE_BYTES, read_limited};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::path::Path;

pub(super) enum Contents {
    Json(serde_json::Value),
    /// MAT-files and Octave's text.
    Matlab(Variables),
    Archive(Variables),
    Single(Array),
    Table(table::Table),
}

pub struct Document {
    /// As it was given.
    pub source: String,
    /// For messages.
    pub path: String,
    pub(super) contents: Contents,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Contents> {
    if mat::is_mat(bytes) {
        return mat::parse(bytes).map(Contents::Matlab);
    } else if bytes.starts_with(npy::MAGIC) {
        return npy::parse(bytes).map(Contents::Single);
    } else if bytes.starts_with(b"PK\x03\x04") {
        return npy::parse_archive(bytes).map(Contents::Archive);
    }
    ensure!(
        !bytes.starts_with(b"\x89HDF") && !bytes.starts_with(b"Octave-1-"),
        "this binary format is not read; {SAVE_READABLY}"
    );
    let text = text::decode(bytes)?;
    if matrix_market::is_matrix_market(&text) {
        return matrix_market::parse(&text).map(Contents::Single);
    } else if octave::is_octave(&text) {
        return octave::parse(&text).map(Contents::Matlab);
    }
    // The other formats declare no size, and take far more memory parsed than as text.
    let words = text.split([',', ';', '\t', ' ', '\n']).filter(|word| !word.is_empty());
    ensure!(
        text.len() < MOST_ENTRIES || words.count() <= MOST_ENTRIES,
        "too large: the limit is {MOST_ENTRIES} entries"
    );
    if json::is_json(&text) {
        let retry = |error| {
            text::double_byte_readings(bytes).find_map(|text| json::parse(&text).ok()).ok_or(error)
        };
        json::parse(&text).or_else(retry).map(Contents::Json)
    } else {
        table::parse(&text).map(Contents::Table)
    }
}

impl Document {
    pub fn open(source: &str) -> Result<Self> {
        let path = if source == "-" { "standard input" } else { source };
        let read = || {
            if source == "-" {
                return parse(&read_limited(std::io::stdin().lock())?);
            }
            let file = std::fs::File::open(source)?;
            ensure!(
                file.metadata()?.len() <= MOST_FILE_BYTES,
                "too large: the limit is {MOST_FILE_BYTES} bytes"
            );
            parse(&read_limited(file)?)
        };
        Ok(Self {
            source: source.into(),
            path: path.into(),
            contents: read().with_context(|| path.to_owned())?,
        })
    }

    pub(super) fn names(&self) -> Vec<&str> {
        match &self.contents {
            Contents::Json(value) => value
                .as_object()
                .into_iter()
                .flat_map(|keys| keys.keys())
                .map(String::as_str)
                .collect(),
            Contents::Matlab(variables) | Contents::Archive(variables) => variables.names(),
            Contents::Single(_) | Contents::Table(_) => Vec::new(),
        }
    }

    /// The name as the file spells it: exactly, or else in another case, or else as a struct's field.
    fn spelling(&self, wanted: &str) -> Result<Option<&str>> {
        let is_field = |name: &str| {
            self.is_from_matlab()
                && name.rsplit('.').next().is_some_and(|field| field.eq_ignore_ascii_case(wanted))
        };
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|name| name == wanted, &|name| name.trim().eq_ignore_ascii_case(wanted), &is_field];
        for test in tests {
            match self.names().into_iter().filter(|name| test(name)).collect::<Vec<_>>()[..] {
                [] => {}
                [name] => return Ok(Some(name)),
                ref names => bail!("\"{wanted}\" could be any of: {}", names.join(", ")),
            }
        }
        Ok(None)
    }

    pub fn has(&self, key: &str) -> bool {
        matches!(self.spelling(key), Ok(Some(_)))
    }

    /// A key of a JSON file.
    pub fn json(&self, key: &str) -> Option<&serde_json::Value> {
        let Contents::Json(value) = &self.contents else { return None };
        value.get(self.spelling(key).ok()??)
    }

    /// The named string, if the file has it.
    pub fn text(&self, key: &str) -> Option<&str> {
        match &self.contents {
            Contents::Matlab(variables) => variables.text(self.spelling(key).ok()??),
            _ => self.json(key)?.as_str(),
        }
    }

    /// The named array, if the file has it.
    pub fn optional(&self, wanted: &str) -> Result<Option<Array>> {
        let Some(name) = self.spelling(wanted)? else { return Ok(None) };
        let array = match &self.contents {
            Contents::Json(value) if value[name].is_null() => return Ok(None),
            Contents::Json(value) => json::array(&value[name]),
            Contents::Matlab(variables) | Contents::Archive(variables) => {
                let Some(array) = variables.get(name) else { return Ok(None) };
                array
            }
            Contents::Single(_) | Contents::Table(_) => return Ok(None),
        };
        array.and_then(Array::checked).map(Some).with_context(|| format!("\"{name}\""))
    }

    /// The array of a file that holds only one.
    pub fn only(&self) -> Result<Option<Array>> {
        match (&self.contents, &self.names()[..]) {
            (Contents::Single(array) | Contents::Table(table::Table { array, .. }), _) => {
                array.clone().checked().map(Some)
            }
            (Contents::Json(value), _) if value.is_array() => json::array(value).map(Some),
            (_, [name]) if !["A", "B", "C"].iter().any(|role| role.eq_ignore_ascii_case(name)) => {
                self.optional(name)
            }
            _ => Ok(None),
        }
    }

    /// The error for a variable that is not there.
    pub fn lacks(&self, name: &str) -> anyhow::Error {
        if self.has("format_version") && self.has("schedule") {
            return anyhow!(
                "this is a schedule that sparsact wrote, not a plant; give it to --schedule or --start"
            );
        }
        let names = self.names();
        let has = if names.is_empty() { "one unnamed matrix".to_owned() } else { names.join(", ") };
        let mut advice =
            "pick variables with --a FILE:VARIABLE and --b FILE:VARIABLE, or use --b identity"
                .to_owned();
        if let Contents::Matlab(variables) = &self.contents
            && variables.holds_an_object()
        {
            advice = SAVE_MATRICES.into();
        }
        anyhow!("no variable \"{name}\"; the file has: {has}; {advice}")
    }

    pub fn is_table(&self) -> bool {
        matches!(self.contents, Contents::Table(_))
    }

    pub fn is_from_matlab(&self) -> bool {
        matches!(self.contents, Contents::Matlab(_))
    }

    /// The keys in which a near miss is a typing error, and not just another variable.
    pub fn keys_written_by_hand(&self) -> Vec<&str> {
        if matches!(self.contents, Contents::Json(_)) { self.names() } else { Vec::new() }
    }

    pub fn title(&self) -> String {
        let stem =
            || Path::new(&self.path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        text::printable(
            &self.json("name").and_then(|name| name.as_str()).map_or_else(stem, str::to_owned),
        )
    }

    /// The names of a table's columns or rows, or the JSON key `channel_names`.
    pub fn channel_names(&self, by_rows: bool) -> Option<Vec<String>> {
        if let Contents::Table(table) = &self.contents {
            return Some(if by_rows { &table.row_names } else { &table.column_names }.clone());
        }
        self.json("channel_names")?
            .as_array()?
            .iter()
            .map(|name| name.as_str().map(str::to_owned))
            .collect()
    }
}
