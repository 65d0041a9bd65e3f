//! Jars: what the manifest adds to a zip file, by the JAR File Specification.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::archive::Archive;
use crate::container::Container;

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const VERSIONS: &str = "META-INF/versions/";

pub(crate) struct Jar {
    pub(crate) archive: Archive,
    /// The manifest's `Class-Path`. These need not exist.
    pub(crate) class_path: Vec<PathBuf>,
}

impl Jar {
    /// Opens a jar as Java `release` sees it.
    pub(crate) fn open(path: &Path, release: u16) -> Result<Self, Error> {
        let mut archive = Archive::open(path)?;
        let mut versions = BTreeSet::new();
        archive.expose(|name| {
            versions.extend(versioned(name).map(|(version, _)| version));
            Some(name.into())
        });
        let manifest = Manifest::parse(&archive.read(MANIFEST)?.unwrap_or_default());
        if manifest.get("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true")) {
            for &wanted in versions.range(..=release) {
                archive.expose(|name| versioned(name).filter(|it| it.0 == wanted).map(|(_, name)| name.into()));
            }
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let urls = manifest.get("Class-Path").unwrap_or_default().split_whitespace();
        Ok(Self { archive, class_path: urls.map(|url| folder.join(url_path(url))).collect() })
    }
}

/// Splits `META-INF/versions/11/p/C.class` into its release and its plain name.
fn versioned(name: &str) -> Option<(u16, &str)> {
    let (version, name) = name.strip_prefix(VERSIONS)?.split_once('/')?;
    Some((version.parse().ok().filter(|&version| version >= 9)?, name))
}

/// The main section of a manifest, with its folded lines joined.
struct Manifest(String);

impl Manifest {
    fn parse(bytes: &[u8]) -> Self {
        // Lines fold after 72 bytes, even inside a character, so they are joined before they are decoded.
        let mut joined = Vec::new();
        for line in bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line)) {
            match line {
                [] => break,
                [b' ', rest @ ..] => joined.extend(rest),
                _ => joined.extend([b"\n", line].concat()),
            }
        }
        Self(String::from_utf8_lossy(&joined).into_owned())
    }

    fn get(&self, key: &str) -> Option<&str> {
        let mut headers = self.0.lines().filter_map(|line| line.split_once(':'));
        headers.find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
    }
}

/// The path of a relative or `file:` URL.
fn url_path(url: &str) -> String {
    let url = url.strip_prefix("file://").or_else(|| url.strip_prefix("file:")).unwrap_or(url);
    let mut pieces = url.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let escape = piece.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
