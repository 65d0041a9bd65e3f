//! The JDK's `lib/modules` image. It is mapped and has its own hash table, so opening it reads one page.

use std::path::{Path, PathBuf};

use jimage_rs::JImage;

use crate::Error;
use crate::container::{Container, MODULE_INFO, folder_of};
use crate::error::contain_panic;

const MAGIC: u32 = 0xCAFE_DADA;
const HEADER_BYTES: usize = 28;
const VERSION_1_0: u32 = 0x0001_0000;

pub(crate) struct Image {
    path: PathBuf,
    image: JImage,
    header: Header,
}

/// The parts of the header that lead to a package's modules, which jimage-rs does not look up.
struct Header {
    read_word: fn([u8; 4]) -> u32,
    version: u32,
    strings_start: usize,
}

impl Header {
    /// Fails unless the whole index is there.
    fn read(bytes: &[u8]) -> Option<Self> {
        let words: [[u8; 4]; 7] = *bytes.as_chunks().0.first_chunk()?;
        let read_word = if u32::from_le_bytes(words[0]) == MAGIC { u32::from_le_bytes } else { u32::from_be_bytes };
        let [_magic, version, _flags, _resources, slots, locations_size, strings_size] = words.map(read_word);
        let strings_start = HEADER_BYTES + slots as usize * 8 + locations_size as usize;
        let is_whole = slots > 0 && strings_start + strings_size as usize <= bytes.len();
        is_whole.then_some(Self { read_word, version, strings_start })
    }
}

impl Image {
    pub(crate) fn open(path: PathBuf) -> Result<Self, Error> {
        let image = contain_panic(|| JImage::open(&path)).map_err(|reason| Error::unreadable(&path, reason))?;
        let header = Header::read(image.raw().as_slice()).ok_or_else(|| Error::unreadable(&path, "it is truncated"))?;
        Ok(Self { path, image, header })
    }

    fn resource(&self, name: &str) -> Result<Option<Vec<u8>>, Error> {
        let found = contain_panic(|| self.image.find_resource(name));
        Ok(found.map_err(|reason| Error::damaged(&self.path, name, reason))?.map(|bytes| bytes.into_owned()))
    }

    /// The modules that hold classes of a package. `/packages/NAME` lists pairs of a flag and a module's name.
    fn modules_of(&self, package: &str) -> Result<Vec<&str>, Error> {
        let name = format!("/packages/{}", package.replace('/', "."));
        let pairs = self.resource(&name)?.unwrap_or_default();
        let mut modules = Vec::new();
        for pair in pairs.as_chunks().0.as_chunks::<2>().0 {
            let [flag, offset] = pair.map(self.header.read_word);
            // In version 1.0 the flag says that only subpackages are there. Later versions give it other meanings.
            if flag == 0 || self.header.version != VERSION_1_0 {
                modules.push(self.string(offset).ok_or_else(|| Error::damaged(&self.path, &name, "bad module name"))?);
            }
        }
        Ok(modules)
    }

    fn string(&self, offset: u32) -> Option<&str> {
        let tail = self.image.raw().as_slice().get(self.header.strings_start + offset as usize..)?;
        std::ffi::CStr::from_bytes_until_nul(tail).ok()?.to_str().ok()
    }
}

impl Container for Image {
    fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self, entry: &str) -> Result<Option<Vec<u8>>, Error> {
        let modules = self.modules_of(folder_of(entry))?;
        modules.iter().find_map(|module| self.resource(&format!("/{module}/{entry}")).transpose()).transpose()
    }

    fn has_package(&self, package: &str) -> bool {
        // A damaged index answers yes, so that the search goes on to `read`, which reports the damage.
        self.modules_of(package).map_or(true, |modules| !modules.is_empty())
    }

    fn module_info(&self, module: &str) -> Result<Option<Vec<u8>>, Error> {
        self.resource(&format!("/{module}/{MODULE_INFO}"))
    }
}
