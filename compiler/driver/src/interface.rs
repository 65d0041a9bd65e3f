//! The interface of a proved class: a stub, inferred parts included, behind a line with a version and a checksum.

use prfjc_classpath::{ClassPath, Resource};
use prfjc_ghost::{Description, Ghosts};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Contents, Error, OutputFile, Role, Source};

const FOLDER: &str = "META-INF/prfj/";
const EXTENSION: &str = ".prfji";
const MAGIC: &str = "// prfjc interface ";
const VERSION: u32 = 1;

pub(crate) fn write(ghosts: &Ghosts<'_>, description: &Description) -> OutputFile {
    let stub = ghosts.print(description);
    OutputFile {
        path: format!("{FOLDER}{}{EXTENSION}", ghosts.program().binary_name(description.class)),
        contents: Contents::Interface(format!("{MAGIC}{VERSION} {}\n{stub}", checksum(&stub))),
    }
}

/// All that the class path holds, in its order.
pub(crate) fn read_all(class_path: &ClassPath) -> Result<Vec<Source>, Error> {
    class_path.resources(FOLDER)?.into_iter().filter(|it| it.name.ends_with(EXTENSION)).map(read).collect()
}

fn read(Resource { container, name, bytes }: Resource) -> Result<Source, Error> {
    let path = format!("{}{}/{name}", container.display(), if container.extension().is_some() { "!" } else { "" });
    let text = String::from_utf8_lossy(&bytes).into_owned();
    match verify(&text) {
        Ok(()) => Ok(Source { path, path_below_root: name, text, is_too_large: false, role: Role::Context }),
        Err(reason) => Err(Error::Interface { path, reason }),
    }
}

fn verify(text: &str) -> Result<(), String> {
    let damaged = |how: &str| format!("it is damaged ({how}); build its library again");
    let (first, stub) = text.split_once('\n').unwrap_or((text, ""));
    let mut words = first.strip_prefix(MAGIC).unwrap_or_default().split_whitespace();
    match words.next().and_then(|version| version.parse::<u32>().ok()) {
        Some(VERSION) if words.next() == Some(&checksum(stub)) => Ok(()),
        Some(VERSION) => Err(damaged("its checksum is wrong")),
        Some(newer) if newer > VERSION => {
            Err(format!("it has format {newer}, and this prfjc reads format {VERSION}; use a newer prfjc"))
        }
        _ => Err(damaged("its first line gives no format")),
    }
}

/// Build tools may change the line endings of a resource.
fn checksum(stub: &str) -> String {
    format!("{:016x}", xxh3_64(stub.replace('\r', "").as_bytes()))
}
