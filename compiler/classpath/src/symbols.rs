//! The JDK's `lib/ct.sym`, which holds the API of earlier releases.
//!
//! Its entries are named `RELEASES/MODULE/p/C.sig`, where each letter of `RELEASES` is a release in base 36.

use std::path::Path;

use crate::Error;
use crate::archive::Archive;
use crate::container::{Container, MODULE_INFO};

pub(crate) struct Symbols(Archive);

impl Symbols {
    /// `None` if the file does not describe this release.
    pub(crate) fn open(path: &Path, release: u16) -> Result<Option<Self>, Error> {
        let Some(letter) = char::from_digit(release.into(), 36) else { return Ok(None) };
        let mut archive = Archive::open(path)?;
        archive.expose(|name| {
            let (releases, in_release) = name.strip_suffix(".sig")?.split_once('/')?;
            let (module, class) = in_release.split_once('/')?;
            releases.contains(letter.to_ascii_uppercase()).then(|| match class {
                "module-info" => format!("{module}/{MODULE_INFO}").into(),
                _ => format!("{class}.class").into(),
            })
        });
        Ok(archive.has_package("java/lang").then_some(Self(archive)))
    }
}

impl Container for Symbols {
    fn path(&self) -> &Path {
        self.0.path()
    }

    fn read(&self, entry: &str) -> Result<Option<Vec<u8>>, Error> {
        self.0.read(entry)
    }

    fn has_package(&self, package: &str) -> bool {
        self.0.has_package(package)
    }

    fn module_info(&self, module: &str) -> Result<Option<Vec<u8>>, Error> {
        self.0.read(&format!("{module}/{MODULE_INFO}"))
    }
}
