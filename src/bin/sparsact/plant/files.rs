//! The files that a command names, and `FILE:VARIABLE`.

use crate::formats::schedule::StoredSchedule;
use crate::formats::{Array, Document};
use anyhow::{Context, Result};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

/// Each file is read once, which standard input requires.
#[derive(Default)]
pub struct Files(HashMap<String, Rc<Document>>);

impl Files {
    pub fn document(&mut self, source: &str) -> Result<Rc<Document>> {
        if let Some(document) = self.0.get(source) {
            return Ok(document.clone());
        }
        let document = Rc::new(Document::open(source)?);
        self.0.insert(source.into(), document.clone());
        Ok(document)
    }

    pub fn schedule(&mut self, source: &str) -> Result<StoredSchedule> {
        StoredSchedule::read(&*self.document(source)?)
    }

    /// The matrix at `FILE[:VARIABLE]`; an empty `FILE` is `main`. Without a variable it is the
    /// one called `role`, or if `may_be_only` the file's only one.
    pub fn matrix(
        &mut self,
        place: &str,
        main: Option<&str>,
        role: &str,
        may_be_only: bool,
    ) -> Result<(Rc<Document>, Array)> {
        let is_variable =
            |(_, name): &(&str, &str)| !Path::new(place).exists() && !name.contains(['/', '\\']);
        let (source, variable) = match place.rsplit_once(':').filter(is_variable) {
            Some(("", variable)) => {
                (main.context("a bare :VARIABLE needs a FILE")?, Some(variable))
            }
            Some((source, variable)) => (source, Some(variable)),
            None => (place, None),
        };
        let (document, name) = (self.document(source)?, variable.unwrap_or(role));
        let find = || match document.optional(name)? {
            None if variable.is_none() && may_be_only => {
                document.only()?.ok_or_else(|| document.lacks(name))
            }
            found => found.ok_or_else(|| document.lacks(name)),
        };
        let array = find().with_context(|| document.path.clone())?;
        Ok((document, array))
    }
}
