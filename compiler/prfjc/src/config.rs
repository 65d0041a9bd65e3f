//! `prfjc.toml`: a project's standing options.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use prfjc_diagnostics::{Code, LineIndex, Severity};
use serde::Deserialize;
use toml::Spanned;
use toml::de::DeTable;

use crate::failure::{About, Failure, Result};
use crate::policy::{Severities, can_be_waived};
use crate::{encoding, suggest};

const FILE_NAME: &str = "prfjc.toml";

const KEYS: &[&str] = &[
    "paths",
    "exclude",
    "stubs",
    "class-path",
    "source-path",
    "release",
    "encoding",
    "strict",
    "deny-warnings",
    "baseline",
    "severity",
];

/// The file as it is written.
#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Values {
    pub paths: Vec<PathBuf>,
    exclude: Vec<Spanned<String>>,
    pub stubs: Vec<PathBuf>,
    pub class_path: Vec<PathBuf>,
    pub source_path: Vec<PathBuf>,
    pub release: Option<u16>,
    pub encoding: Option<String>,
    pub strict: bool,
    pub deny_warnings: bool,
    pub baseline: Option<PathBuf>,
    severity: BTreeMap<Spanned<String>, Level>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Error,
    Warning,
    Off,
}

#[derive(Default)]
pub struct Config {
    pub file: Option<PathBuf>,
    /// With paths that lead there from the current folder.
    pub values: Values,
    /// Matches canonical paths.
    pub excludes: Option<Gitignore>,
    pub severities: Severities,
}

/// A complaint about the text at an offset.
type Fault = (usize, String);

impl Config {
    /// The nearest `prfjc.toml`, from the current folder up.
    pub fn find() -> Option<PathBuf> {
        let depth = env::current_dir().ok()?.ancestors().position(|folder| folder.join(FILE_NAME).is_file())?;
        Some(std::iter::repeat_n("..", depth).chain([FILE_NAME]).collect())
    }

    pub fn load(file: PathBuf) -> Result<Self> {
        let text = encoding::read_text(&file)?;
        let folder = file.parent().unwrap_or(Path::new(""));
        let root = Path::new(".").join(folder).canonicalize().reading(&file)?;
        let located = |(offset, complaint): Fault| {
            Failure::call(format!("{}:{}: {complaint}", file.display(), LineIndex::new(&text).line(offset as u32)))
        };
        let mut values = Values::parse(&text).map_err(located)?;
        let excludes = Some(values.excludes(&root).map_err(located)?);
        let severities = values.severities().map_err(located)?;
        let lists = [&mut values.paths, &mut values.stubs, &mut values.class_path, &mut values.source_path];
        for path in lists.into_iter().flatten().chain(&mut values.baseline) {
            *path = folder.join(&*path);
        }
        Ok(Self { file: Some(file), values, excludes, severities })
    }
}

impl Values {
    fn parse(text: &str) -> std::result::Result<Self, Fault> {
        let fault = |error: toml::de::Error| (error.span().map_or(0, |span| span.start), error.message().to_owned());
        let table = DeTable::parse(text).map_err(fault)?;
        if let Some(key) = table.get_ref().keys().find(|key| !KEYS.contains(&key.get_ref().as_ref())) {
            let nearest = suggest::nearest(key.get_ref(), KEYS.iter().copied());
            return Err((key.span().start, format!("unknown key `{key}`; the nearest is `{nearest}`")));
        }
        Self::deserialize(toml::Deserializer::from(table)).map_err(fault)
    }

    fn excludes(&self, root: &Path) -> std::result::Result<Gitignore, Fault> {
        let mut builder = GitignoreBuilder::new(root);
        for pattern in &self.exclude {
            builder.add_line(None, pattern.get_ref()).map_err(|error| (pattern.span().start, error.to_string()))?;
        }
        builder.build().map_err(|error| (0, error.to_string()))
    }

    fn severities(&self) -> std::result::Result<Severities, Fault> {
        let entry = |name: &str, level| -> std::result::Result<(Code, Option<Severity>), String> {
            match (suggest::code(name)?, level) {
                (code, Level::Error) => Ok((code, Some(Severity::Error))),
                (code, _) if !can_be_waived(code) => {
                    Err(format!("`{name}` hides code from prfjc, so it stays an error"))
                }
                (code, Level::Warning) => Ok((code, Some(Severity::Warning))),
                (code, Level::Off) => Ok((code, None)),
            }
        };
        let entries = self.severity.iter();
        entries.map(|(name, &level)| entry(name.get_ref(), level).map_err(|why| (name.span().start, why))).collect()
    }
}
