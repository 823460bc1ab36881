//! Where an answer goes: to the screen, and to files that are replaced whole or not at all.

use super::answer::{Answer, Verdict};
use super::terminal::{Terminal, remark, to_stdout};
use crate::arguments::{Format, Output};
use crate::formats::{json, mat, table};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use std::io::Write;
use std::path::Path;

/// It is settled before any work, so that a mistake costs no solve.
pub struct Destination<'a> {
    screen: Format,
    file: Option<(&'a Path, Format)>,
    plot: Option<&'a Path>,
    terminal: &'a Terminal,
}

impl<'a> Destination<'a> {
    pub fn new(output: &'a Output, plot: Option<&'a Path>, terminal: &'a Terminal) -> Result<Self> {
        let path = output.output.as_deref().filter(|&path| path != Path::new("-"));
        let extension =
            |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = path.and_then(|path| Format::from_str(&extension(path), true).ok());
        let file = path.map(|path| {
            let unknown =
                || format!("{}: the extension names no format; give --format", path.display());
            named.or(output.format).map(|format| (path, format)).with_context(unknown)
        });
        if let Some(plot) = plot {
            ensure!(
                extension(plot) == "svg",
                "{}: plots are SVG; name the file .svg",
                plot.display()
            );
        }
        for path in path.into_iter().chain(plot) {
            ensure!(
                folder(path).is_dir() && !path.is_dir(),
                "{}: cannot write there: no such folder, or it is one",
                path.display()
            );
        }
        let screen = output
            .format
            .filter(|&format| path.is_none() || format == Format::Json)
            .unwrap_or(Format::Text);
        Ok(Self { screen, file: file.transpose()?, plot, terminal })
    }

    pub fn wants(&self, format: Format) -> bool {
        self.screen == format || self.file.is_some_and(|(_, own)| own == format)
    }

    /// Sends the answer. If it has failed, files are left as they are.
    pub fn send(&self, answer: &dyn Answer) -> Result<Verdict> {
        self.terminal.clear();
        let verdict = answer.verdict();
        if verdict == Verdict::Failed {
            for path in self.file.map(|(path, _)| path).into_iter().chain(self.plot) {
                remark("note", &format!("{} was not written", path.display()));
            }
        } else {
            self.write_files(answer)?;
        }
        if verdict != Verdict::Failed || matches!(self.screen, Format::Text | Format::Json) {
            to_stdout(&render(answer, self.screen)?)?;
        } else {
            _ = std::io::stderr().write_all(answer.text().as_bytes());
        }
        Ok(verdict)
    }

    /// Nothing is written until everything is rendered.
    fn write_files(&self, answer: &dyn Answer) -> Result<()> {
        let mut files = Vec::new();
        if let Some((path, format)) = self.file {
            files.push((path, render(answer, format)?));
        }
        if let Some(path) = self.plot {
            files.push((path, answer.plot()?.into_bytes()));
        }
        for (path, bytes) in files {
            replace(path, &bytes).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }
}

fn render(answer: &dyn Answer, format: Format) -> Result<Vec<u8>> {
    Ok(match format {
        Format::Text => answer.text().into_bytes(),
        Format::Json => json::write(&answer.json()).into_bytes(),
        Format::Csv => table::write(&answer.table())?,
        Format::Mat => mat::write(&answer.json(), &answer.matrices()?),
        Format::Header => answer.header()?.into_bytes(),
    })
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the target and renames. Links are followed, and permissions kept.
fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok(std::fs::write(path, bytes)?);
    }
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".sparsact").make_in(folder(&path), create)?;
    file.write_all(bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}
