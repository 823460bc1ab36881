//! The files that a command names, and `FILE:VARIABLE`.

use crate::formats::{Array, Document, schedule};
use anyhow::{Context, Result, ensure};
use sparsact::desk::StoredSchedule;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

/// Each file is read once, which standard input requires.
#[derive(Default)]
pub struct Files {
    documents: HashMap<String, Rc<Document>>,
    /// The files and names of the variables that have been given a role.
    taken: HashSet<(String, String)>,
}

pub struct Found {
    pub file: Rc<Document>,
    pub array: Array,
    /// Its name in the file, if it has one.
    pub name: Option<String>,
}

impl Found {
    /// As `FILE[:VARIABLE]`.
    pub fn origin(&self) -> String {
        let path = &self.file.path;
        self.name.as_ref().map_or(path.clone(), |name| format!("{path}:{name}"))
    }
}

impl Files {
    pub fn is_taken(&self, file: &Document, name: &str) -> bool {
        self.taken.contains(&(file.source.clone(), name.into()))
    }

    fn cached(
        &mut self,
        source: &str,
        open: impl FnOnce(&str) -> Result<Document>,
    ) -> Result<Rc<Document>> {
        if let Some(document) = self.documents.get(source) {
            return Ok(document.clone());
        }
        let document = Rc::new(open(source)?);
        self.documents.insert(source.into(), document.clone());
        Ok(document)
    }

    pub fn document(&mut self, source: &str) -> Result<Rc<Document>> {
        self.cached(source, Document::open)
    }

    /// For a part of a file, which its `source` then names.
    pub fn add(&mut self, document: Document) -> Rc<Document> {
        let document = Rc::new(document);
        self.documents.insert(document.source.clone(), document.clone());
        document
    }

    pub fn schedule(&mut self, source: &str) -> Result<StoredSchedule> {
        schedule::read(&*self.document(source)?)
    }

    /// The adjacency matrix of an edge list.
    pub fn edges(&mut self, source: &str, is_directed: bool) -> Result<Found> {
        let file = self.cached(source, |source| Document::open_edges(source, is_directed))?;
        let array = file.only().and_then(|array| array.context("it has no edges"));
        Ok(Found { array: array.with_context(|| file.path.clone())?, file, name: None })
    }

    /// The matrix at `FILE[:VARIABLE]`; an empty `FILE` is `main`. Without a variable it is the
    /// one called `role`, or if `may_be_only` the file's only one.
    pub fn matrix(
        &mut self,
        place: &str,
        main: Option<&str>,
        role: &str,
        may_be_only: bool,
    ) -> Result<Found> {
        let (source, variable) = match split_place(place) {
            _ if self.documents.contains_key(place) => (place, None),
            ("", variable) => (main.context("a bare :VARIABLE needs a FILE")?, variable),
            split => split,
        };
        let (file, wanted) = (self.document(source)?, variable.unwrap_or(role));
        let find = || {
            ensure!(
                variable.is_some() || !file.is_schedule(),
                "this is a schedule that sparsact wrote, not a plant; give it to --schedule or --start"
            );
            let (array, name) = match file.name_of_matrix(wanted)? {
                Some(name) => (file.array(name)?, Some(name)),
                None if variable.is_none() && may_be_only => (file.only()?, file.only_name()),
                None => (None, None),
            };
            Ok((array.ok_or_else(|| file.lacks(wanted))?, name.map(str::to_owned)))
        };
        let (array, name) = find().with_context(|| file.path.clone())?;
        self.taken.extend(name.clone().map(|name| (file.source.clone(), name)));
        Ok(Found { file, array, name })
    }
}

/// A file and perhaps a variable. The colon of a drive, as in `C:\plant.mat`, separates nothing.
fn split_place(place: &str) -> (&str, Option<&str>) {
    // On Windows `plant.mat:A` could also name a stream of that file, which is never meant.
    let is_file = !cfg!(windows) && Path::new(place).exists();
    let is_drive = |source: &str| cfg!(windows) && source.len() == 1 && source != "-";
    match place.rsplit_once(':') {
        Some((source, name)) if !is_file && !is_drive(source) && !name.contains(['/', '\\']) => {
            (source, Some(name))
        }
        _ => (place, None),
    }
}
