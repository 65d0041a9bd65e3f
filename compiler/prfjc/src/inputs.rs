//! The sources of a run, read and decoded, and the way back from the compiler's output to bytes.

use std::borrow::Cow;
use std::path::{MAIN_SEPARATOR, Path};

use prfjc_driver::{Contents, MAX_FILE_SIZE, OutputFile, Source};
use rayon::prelude::*;

use crate::discover::Found;
use crate::encoding::{self, Charset, Origin};
use crate::failure::{About, Failure, Result};
use crate::output::{NewFile, Rewrite};

/// The three lists are in `FileId` order.
pub struct Inputs {
    pub sources: Vec<Source>,
    origins: Vec<Origin>,
    found: Vec<Found>,
    charset: Option<Charset>,
}

impl Inputs {
    pub fn read(found: Vec<Found>, charset: Option<Charset>) -> Result<Self> {
        let read = |file: &Found| -> Result<_> {
            let is_too_large = file.path.metadata().reading(&file.path)?.len() > MAX_FILE_SIZE as u64;
            let (text, origin) = if is_too_large { Default::default() } else { encoding::read(&file.path, charset)? };
            let path_below_root = file.below_root.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            Ok((
                Source {
                    path: file.path.to_string_lossy().into_owned(),
                    path_below_root,
                    text,
                    is_too_large,
                    role: file.role,
                },
                origin,
            ))
        };
        // Collected in two steps, so that the failure that is reported is the first one, for any `-j`.
        let results: Vec<_> = found.par_iter().map(read).collect();
        let (sources, origins) = results.into_iter().collect::<Result<_>>()?;
        Ok(Self { sources, origins, found, charset })
    }

    pub fn canonical_paths(&self) -> impl Iterator<Item = &Path> {
        self.found.iter().map(|file| file.canonical.as_path())
    }

    /// An input with a new text, in the encoding that it has.
    pub fn rewrite(&self, file: prfjc_diagnostics::FileId, text: &str) -> Result<Rewrite<'_>> {
        let (source, origin, found) =
            (&self.sources[file.0 as usize], &self.origins[file.0 as usize], &self.found[file.0 as usize]);
        let old = origin.bytes(&source.text);
        if origin.encode_alike(&source.text) != old {
            return Err(Failure::write(
                &found.path,
                "its encoding spells some text in several ways, which would not be kept",
            ));
        }
        Ok(Rewrite { path: &found.canonical, old, new: origin.encode_alike(text) })
    }

    pub fn encode<'a>(&'a self, output: &'a OutputFile) -> NewFile<'a> {
        let of = |file: prfjc_diagnostics::FileId| (&self.sources[file.0 as usize], &self.origins[file.0 as usize]);
        let (made_from, bytes) = match &output.contents {
            Contents::Copy(file) => {
                let (source, origin) = of(*file);
                (source.path.as_str(), Cow::Borrowed(origin.bytes(&source.text)))
            }
            Contents::Erased(file, java) => {
                let (source, origin) = of(*file);
                (source.path.as_str(), origin.encode(java, self.charset).into())
            }
            Contents::Interface(text) => ("a proved class", Cow::Borrowed(text.as_bytes())),
            Contents::Runtime(java) => ("prfjc's runtime", encoding::encode(java, self.charset).into()),
        };
        NewFile { path: &output.path, bytes, made_from }
    }
}
