//! Library classes from the JDK's image, jars and folders, read on demand with no JVM.
//!
//! Classes and packages go by their internal names, `java/util/Map$Entry` and `java/util`. Nothing is cached but
//! directories: the caller keeps the classes that it loads. As in javac, the JDK is searched first.

mod archive;
mod class;
mod container;
mod decode;
mod error;
mod folder;
mod image;
mod jar;
mod jdk;
mod module;
mod search;
mod signature;
mod symbols;

use std::collections::BTreeSet;
use std::path::PathBuf;

pub use crate::class::{
    Annotation, AnnotationElement, ClassFile, Constant, EnclosingMethod, Field, Flags, InnerClass, Method,
    RecordComponent,
};
use crate::container::{Container, MODULE_INFO};
pub use crate::error::Error;
use crate::error::contain_panic;
pub use crate::jdk::find_jdk;
use crate::module::Module;
pub use crate::signature::{BaseType, ClassTypeSignature, MethodSignature, TypeArgument, TypeParameter, TypeSignature};

/// The most that one class file or resource may hold once unpacked.
pub const MAX_ENTRY_BYTES: u64 = 64 << 20;
/// The most that one query for resources may unpack.
pub const MAX_RESOURCE_BYTES: usize = 256 << 20;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The JDK's home; see [`find_jdk`] for the default.
    pub system: Option<PathBuf>,
    /// The Java release whose API is seen; by default the JDK's own.
    pub release: Option<u16>,
    /// Jars, class folders and `dir/*` wildcards. Each must exist.
    pub class_path: Vec<PathBuf>,
}

/// A file in a jar or class folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    /// The jar or folder.
    pub container: PathBuf,
    pub name: String,
    pub bytes: Vec<u8>,
}

pub struct ClassPath {
    containers: Vec<Box<dyn Container>>,
    release: u16,
}

impl ClassPath {
    /// Finds the JDK and reads the directory of each jar.
    pub fn open(options: &Options) -> Result<Self, Error> {
        let (platform, release) = jdk::open(&find_jdk(options.system.as_deref())?, options.release)?;
        let mut containers = vec![platform];
        containers.extend(search::open_all(&options.class_path, release)?);
        Ok(Self { containers, release })
    }

    /// The Java release whose API is seen.
    pub fn release(&self) -> u16 {
        self.release
    }

    /// Reads and decodes the first class of this name.
    pub fn class(&self, name: &str) -> Result<Option<ClassFile>, Error> {
        let entry = format!("{name}.class");
        for container in &self.containers {
            let Some(bytes) = container.read(&entry)? else { continue };
            let damaged = |reason| Error::damaged(container.path(), &entry, reason);
            let class = contain_panic(|| decode::class_file(&bytes)).map_err(damaged)?;
            if class.name != name {
                return Err(damaged(format!("it holds the class {}", class.name.escape_debug())));
            }
            return Ok(Some(class));
        }
        Ok(None)
    }

    /// Whether a class lies directly in this package.
    pub fn has_package(&self, package: &str) -> bool {
        self.containers.iter().any(|container| container.has_package(package))
    }

    /// The sorted packages that `import module` brings in (JLS 7.5.5), or `None` if there is no such module.
    pub fn module_exports(&self, name: &str) -> Result<Option<Vec<String>>, Error> {
        let Some(root) = self.module(name)? else { return Ok(None) };
        let mut seen = BTreeSet::from([root.name.clone()]);
        let mut pending = vec![root];
        let mut packages = BTreeSet::new();
        while let Some(module) = pending.pop() {
            packages.extend(module.exports);
            for required in module.requires_transitive {
                if seen.insert(required.clone()) {
                    pending.extend(self.module(&required)?);
                }
            }
        }
        Ok(Some(packages.into_iter().collect()))
    }

    fn module(&self, name: &str) -> Result<Option<Module>, Error> {
        for container in &self.containers {
            let Some(bytes) = container.module_info(name)? else { continue };
            let module = contain_panic(|| module::decode(&bytes))
                .map_err(|reason| Error::damaged(container.path(), MODULE_INFO, reason))?;
            if module.name == name {
                return Ok(Some(module));
            }
        }
        Ok(None)
    }

    /// The files of jars and class folders whose names start with `prefix`, in class path order and then by name.
    pub fn resources(&self, prefix: &str) -> Result<Vec<Resource>, Error> {
        let mut resources = Vec::new();
        let mut total = 0;
        for container in &self.containers {
            for name in container.entries(prefix)? {
                let Some(bytes) = container.read(&name)? else { continue };
                total += bytes.len();
                if total > MAX_RESOURCE_BYTES {
                    let reason =
                        format!("the files under {prefix} exceed the limit of {} MiB", MAX_RESOURCE_BYTES >> 20);
                    return Err(Error::unreadable(container.path(), reason));
                }
                resources.push(Resource { container: container.path().to_owned(), name, bytes });
            }
        }
        Ok(resources)
    }
}
