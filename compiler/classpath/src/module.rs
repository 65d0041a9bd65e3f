//! What a `module-info.class` exports and passes on (JVMS 4.7.25).
//!
//! noak's reader of this attribute rejects a `requires` with no version, so we read its 16-bit words ourselves.

use noak::reader::Class;
use noak::reader::cpool::{self, Index};

use crate::decode::{Damage, Result, lossy};

const MALFORMED: Damage = Damage::Attribute("Module");
const ACC_TRANSITIVE: u16 = 0x0020;

pub(crate) struct Module {
    pub(crate) name: String,
    pub(crate) requires_transitive: Vec<String>,
    /// Packages exported to every module.
    pub(crate) exports: Vec<String>,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Module> {
    let class = Class::new(bytes)?;
    for attribute in class.attributes() {
        let attribute = attribute?;
        if class.pool().retrieve(attribute.name())?.as_bytes() == b"Module" {
            return decode_attribute(attribute.content(), class.pool());
        }
    }
    Err(MALFORMED)
}

fn decode_attribute(content: &[u8], pool: &cpool::ConstantPool<'_>) -> Result<Module> {
    let mut words = content.as_chunks().0.iter().copied().map(u16::from_be_bytes);
    let mut word = || words.next().ok_or(MALFORMED);
    let module_name = |index| Result::Ok(lossy(pool.retrieve(Index::<cpool::Module<'_>>::new(index)?)?.name));

    let (name, _flags, _version) = (word()?, word()?, word()?);
    let mut module = Module { name: module_name(name)?, requires_transitive: Vec::new(), exports: Vec::new() };
    for _ in 0..word()? {
        let (required, flags, _version) = (word()?, word()?, word()?);
        if flags & ACC_TRANSITIVE != 0 {
            module.requires_transitive.push(module_name(required)?);
        }
    }
    for _ in 0..word()? {
        let (package, _flags, friends) = (word()?, word()?, word()?);
        if friends == 0 {
            module.exports.push(lossy(pool.retrieve(Index::<cpool::Package<'_>>::new(package)?)?.name));
        }
        for _ in 0..friends {
            word()?;
        }
    }
    Ok(module)
}
