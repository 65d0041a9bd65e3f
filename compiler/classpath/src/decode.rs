//! Decodes the declarations of a class file (JVMS 4). Method bodies are skipped.

use noak::MStr;
use noak::error::DecodeError;
use noak::reader::attributes::annotations::{self, ElementValue};
use noak::reader::cpool::{self, ConstantPool, Index, Item};
use noak::reader::{self, Attribute, AttributeContent, DecodeMany, attributes};

use crate::class::{
    Annotation, AnnotationElement, ClassFile, Constant, EnclosingMethod, Field, Flags, InnerClass, Method,
    RecordComponent,
};
use crate::signature::{self, ClassTypeSignature, TypeSignature};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Damage {
    #[error("not a valid class file ({0})")]
    Format(#[from] DecodeError),
    #[error("malformed signature {0:?}")]
    Signature(String),
    #[error("malformed {0} attribute")]
    Attribute(&'static str),
}

pub(crate) type Result<T> = std::result::Result<T, Damage>;
type Attributes<'a> = DecodeMany<'a, Attribute<'a>, u16>;

/// The attributes that we use. Others stay undecoded, since a reader must ignore those it does not know (JVMS 4.7.1).
const USED_ATTRIBUTES: [&[u8]; 10] = [
    b"Signature",
    b"Exceptions",
    b"ConstantValue",
    b"MethodParameters",
    b"RuntimeVisibleAnnotations",
    b"RuntimeInvisibleAnnotations",
    b"InnerClasses",
    b"EnclosingMethod",
    b"Record",
    b"PermittedSubclasses",
];

/// What the attributes of one class, member or record component say.
#[derive(Default)]
struct Facts {
    signature: Option<String>,
    exceptions: Vec<String>,
    constant: Option<Constant>,
    parameter_names: Vec<Option<String>>,
    annotations: Vec<Annotation>,
    inner_classes: Vec<InnerClass>,
    enclosing_method: Option<EnclosingMethod>,
    record_components: Option<Vec<RecordComponent>>,
    permitted_subclasses: Vec<String>,
}

pub(crate) fn class_file(bytes: &[u8]) -> Result<ClassFile> {
    let raw = reader::Class::new(bytes)?;
    let decoder = Decoder { pool: raw.pool() };
    let facts = decoder.facts(raw.attributes())?;
    let mut class = ClassFile {
        name: decoder.class_name(raw.this_class())?,
        flags: Flags(raw.access_flags().bits()),
        type_parameters: Vec::new(),
        superclass: raw.super_class().map(|index| decoder.raw_type(index)).transpose()?,
        interfaces: each(raw.interfaces(), |index| decoder.raw_type(index))?,
        fields: each(raw.fields(), |field| decoder.field(&field))?,
        methods: Vec::new(),
        inner_classes: facts.inner_classes,
        enclosing_method: facts.enclosing_method,
        record_components: facts.record_components,
        permitted_subclasses: facts.permitted_subclasses,
        annotations: facts.annotations,
    };
    if let Some(text) = facts.signature {
        let generic = parsed(text, signature::parse_class)?;
        class.type_parameters = generic.type_parameters;
        class.superclass = Some(generic.superclass);
        class.interfaces = generic.interfaces;
    }
    class.flags = class.nesting().map_or(class.flags, |nesting| nesting.flags);
    let hidden = hidden_constructor_parameters(&class);
    class.methods = each(raw.methods(), |method| decoder.method(&method, hidden))?;
    Ok(class)
}

/// How many leading parameters a compiler adds to each constructor's descriptor.
fn hidden_constructor_parameters(class: &ClassFile) -> usize {
    if class.flags.contains(Flags::ENUM) {
        return 2;
    }
    let is_member = class.nesting().is_some_and(|nesting| nesting.outer.is_some());
    usize::from(is_member && !class.flags.contains(Flags::STATIC))
}

fn each<T, U>(
    items: impl IntoIterator<Item = std::result::Result<T, DecodeError>>,
    convert: impl Fn(T) -> Result<U>,
) -> Result<Vec<U>> {
    items.into_iter().map(|item| convert(item?)).collect()
}

fn parsed<T>(text: String, parse: fn(&str) -> Option<T>) -> Result<T> {
    parse(&text).ok_or(Damage::Signature(text))
}

/// Only a string constant can hold a lone surrogate, and no check depends on which one.
pub(crate) fn lossy(text: &MStr) -> String {
    text.to_str().map_or_else(|| text.chars_lossy().collect(), str::to_owned)
}

struct Decoder<'pool, 'a> {
    pool: &'pool ConstantPool<'a>,
}

impl<'a> Decoder<'_, 'a> {
    fn text(&self, index: Index<cpool::Utf8<'a>>) -> Result<String> {
        Ok(lossy(self.pool.retrieve(index)?))
    }

    fn class_name(&self, index: Index<cpool::Class<'a>>) -> Result<String> {
        Ok(lossy(self.pool.retrieve(index)?.name))
    }

    fn raw_type(&self, index: Index<cpool::Class<'a>>) -> Result<ClassTypeSignature> {
        self.class_name(index).map(ClassTypeSignature::raw)
    }

    fn declared_type(&self, generic: Option<String>, descriptor: Index<cpool::Utf8<'a>>) -> Result<TypeSignature> {
        parsed(generic.map_or_else(|| self.text(descriptor), Ok)?, signature::parse_type)
    }

    fn field(&self, field: &reader::Field<'a>) -> Result<Field> {
        let facts = self.facts(field.attributes())?;
        Ok(Field {
            name: self.text(field.name())?,
            flags: Flags(field.access_flags().bits()),
            ty: self.declared_type(facts.signature, field.descriptor())?,
            constant: facts.constant,
            annotations: facts.annotations,
        })
    }

    fn method(&self, method: &reader::Method<'a>, hidden_in_constructors: usize) -> Result<Method> {
        let name = self.text(method.name())?;
        let facts = self.facts(method.attributes())?;
        let mut signature = parsed(self.text(method.descriptor())?, signature::parse_method)?;
        let hidden = if name == "<init>" { hidden_in_constructors } else { 0 };
        let declared = signature.parameters.len().saturating_sub(hidden);
        if let Some(text) = facts.signature {
            signature = parsed(text, signature::parse_method)?;
        }
        // Compilers differ on whether a generic signature lists the hidden parameters (JVMS 4.7.9.1).
        keep_last(&mut signature.parameters, declared);
        if signature.throws.is_empty() {
            let raw = facts.exceptions.into_iter().map(ClassTypeSignature::raw);
            signature.throws = raw.map(TypeSignature::Class).collect();
        }
        let mut names = facts.parameter_names;
        keep_last(&mut names, declared);
        let names: Option<Vec<_>> = names.into_iter().collect();
        let parameter_names = names.filter(|names| names.len() == signature.parameters.len()).unwrap_or_default();
        let flags = Flags(method.access_flags().bits());
        Ok(Method { name, flags, signature, parameter_names, annotations: facts.annotations })
    }

    fn facts(&self, attributes: Attributes<'a>) -> Result<Facts> {
        let mut facts = Facts::default();
        for attribute in attributes {
            let attribute = attribute?;
            if USED_ATTRIBUTES.contains(&self.pool.retrieve(attribute.name())?.as_bytes()) {
                self.add_fact(attribute.read_content(self.pool)?, &mut facts)?;
            }
        }
        Ok(facts)
    }

    fn add_fact(&self, content: AttributeContent<'a>, facts: &mut Facts) -> Result<()> {
        match content {
            AttributeContent::Signature(it) => facts.signature = Some(self.text(it.signature())?),
            AttributeContent::Exceptions(it) => {
                facts.exceptions = each(it.exceptions(), |index| self.class_name(index))?;
            }
            AttributeContent::ConstantValue(it) => facts.constant = Some(self.constant(it.value())?),
            AttributeContent::MethodParameters(it) => {
                facts.parameter_names = each(it.parameters(), |it| it.name().map(|name| self.text(name)).transpose())?;
            }
            AttributeContent::RuntimeVisibleAnnotations(it) => {
                facts.annotations.extend(each(it.annotations(), |it| self.annotation(&it))?);
            }
            AttributeContent::RuntimeInvisibleAnnotations(it) => {
                facts.annotations.extend(each(it.annotations(), |it| self.annotation(&it))?);
            }
            AttributeContent::InnerClasses(it) => facts.inner_classes = each(it.classes(), |it| self.inner_class(&it))?,
            AttributeContent::EnclosingMethod(it) => {
                let method = it.method().map(|index| self.pool.retrieve(index)).transpose()?;
                let method_name = method.map(|method| lossy(method.name));
                facts.enclosing_method = Some(EnclosingMethod { class: self.class_name(it.class())?, method_name });
            }
            AttributeContent::Record(it) => {
                facts.record_components = Some(each(it.components(), |it| self.record_component(&it))?);
            }
            AttributeContent::PermittedSubclasses(it) => {
                facts.permitted_subclasses = each(it.classes(), |index| self.class_name(index))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn constant(&self, index: Index<Item<'a>>) -> Result<Constant> {
        Ok(match self.pool.get(index)? {
            Item::Integer(it) => Constant::Int(it.value),
            Item::Long(it) => Constant::Long(it.value),
            Item::Float(it) => Constant::Float(it.value),
            Item::Double(it) => Constant::Double(it.value),
            Item::String(it) => Constant::String(self.text(it.string)?),
            _ => return Err(Damage::Attribute("ConstantValue")),
        })
    }

    fn inner_class(&self, inner: &attributes::InnerClass<'a>) -> Result<InnerClass> {
        Ok(InnerClass {
            name: self.class_name(inner.inner_class())?,
            outer: inner.outer_class().map(|index| self.class_name(index)).transpose()?,
            simple_name: inner.inner_name().map(|index| self.text(index)).transpose()?,
            flags: Flags(inner.inner_access_flags().bits()),
        })
    }

    fn record_component(&self, component: &attributes::RecordComponent<'a>) -> Result<RecordComponent> {
        let generic = self.facts(component.attributes())?.signature;
        Ok(RecordComponent {
            name: self.text(component.name())?,
            ty: self.declared_type(generic, component.descriptor())?,
        })
    }

    fn annotation(&self, annotation: &annotations::Annotation<'a>) -> Result<Annotation> {
        let TypeSignature::Class(class) = parsed(self.text(annotation.type_())?, signature::parse_type)? else {
            return Err(Damage::Attribute("annotations"));
        };
        let mut elements = each(annotation.pairs(), |pair| {
            Ok(AnnotationElement { name: self.text(pair.name())?, strings: self.strings(pair.value())? })
        })?;
        elements.retain(|element| !element.strings.is_empty());
        Ok(Annotation { class: class.name, elements })
    }

    fn strings(&self, value: ElementValue<'a>) -> Result<Vec<String>> {
        Ok(match value {
            ElementValue::String(index) => vec![self.text(index)?],
            ElementValue::Array(values) => each(values, |value| self.strings(value))?.concat(),
            _ => Vec::new(),
        })
    }
}

fn keep_last<T>(items: &mut Vec<T>, count: usize) {
    items.drain(..items.len().saturating_sub(count));
}
