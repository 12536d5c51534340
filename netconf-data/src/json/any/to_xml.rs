//! The content of anydata, from JSON to XML. Each error is a cause.

use crate::builder::Mode;
use crate::error::quoted;
use crate::json::decode::Decoder;
use crate::json::member::split;
use crate::json::opaque::Json;
use crate::schema::{Module, Schema};
use crate::tree::Tree;
use crate::value::{AnyData, is_identifier, prefix_spans};
use crate::xml::{self, escape};

type Result<T = ()> = std::result::Result<T, String>;

pub(super) fn convert(value: &Json, holder: &'static Module) -> Result<AnyData> {
    let mut writer = Writer { out: String::new(), schema: holder.schema() };
    match value {
        Json::Object(members) => {
            for (name, value) in members {
                let (module, local) = writer.resolve(name, holder)?;
                match by_types(module, local, value) {
                    Some(xml) => writer.out.push_str(&xml),
                    None => writer.member(module, local, value, None)?,
                }
            }
        }
        Json::Array(_) | Json::Null => return Err("only an object or a plain value can be converted".into()),
        _ => writer.text(value)?,
    }
    // Reading it gives the form that the same content has when it comes as XML.
    AnyData::from_xml(&writer.out).map_err(|error| error.message().into())
}

fn by_types(module: &'static Module, name: &str, value: &Json) -> Option<String> {
    let root = module.schema().root();
    root.find(module, name)?;
    let (mut tree, text) = (Tree::of(root), format!("{{\"{}:{name}\":{value}}}", module.name));
    // A tree has no place for annotations.
    Decoder::new(&text, Mode::Strict).document(root, &mut tree).ok().filter(|()| !has_annotations(value))?;
    xml::to_string(&tree).ok().filter(|xml| !xml.is_empty())
}

fn has_annotations(value: &Json) -> bool {
    match value {
        Json::Array(items) => items.iter().any(has_annotations),
        Json::Object(members) => {
            members.iter().any(|(name, value)| name.starts_with('@') || has_annotations(value))
        }
        _ => false,
    }
}

struct Writer {
    out: String,
    schema: &'static Schema,
}

impl Writer {
    fn resolve<'n>(&self, name: &'n str, outer: &'static Module) -> Result<(&'static Module, &'n str)> {
        let (module, local) = split(name);
        if name.starts_with('@') {
            return Err(format!("it has the annotations {}", quoted(name)));
        }
        if !is_identifier(local) {
            return Err(format!("{} is not the name of a node", quoted(name)));
        }
        match module {
            Some(module) => self
                .schema
                .module_by_name(module)
                .ok_or_else(|| format!("the model has no module {}", quoted(module))),
            None if outer.name.is_empty() => Err(format!("{} names no module", quoted(name))),
            None => Ok(outer),
        }
        .map(|module| (module, local))
    }

    fn member(
        &mut self,
        module: &'static Module,
        name: &str,
        value: &Json,
        outer: Option<&Module>,
    ) -> Result {
        let instances = match value {
            Json::Array(items) => items.as_slice(),
            _ => std::slice::from_ref(value),
        };
        for instance in instances {
            self.out.extend(["<", name]);
            if !outer.is_some_and(|outer| std::ptr::eq(outer, module)) {
                self.attribute("xmlns", module.namespace)?;
            }
            if let Json::String(text) = instance {
                self.declare_modules_in(text)?;
            }
            self.out.push('>');
            match instance {
                Json::Object(members) => members.iter().try_for_each(|(name, value)| {
                    let (inner, local) = self.resolve(name, module)?;
                    self.member(inner, local, value, Some(module))
                })?,
                Json::Array(_) if *instance != Json::empty() => {
                    return Err(format!("{} holds an array in an array", quoted(name)));
                }
                _ => self.text(instance)?,
            }
            self.out.extend(["</", name, ">"]);
        }
        Ok(())
    }

    /// The text may be an identity, which then keeps its meaning.
    fn declare_modules_in(&mut self, text: &str) -> Result {
        let mut modules: Vec<&Module> =
            prefix_spans(text).filter_map(|span| self.schema.module_by_name(&text[span])).collect();
        modules.sort_by_key(|module| module.name);
        modules.dedup_by_key(|module| module.name);
        modules
            .iter()
            .try_for_each(|module| self.attribute(&format!("xmlns:{}", module.name), module.namespace))
    }

    fn attribute(&mut self, name: &str, value: &str) -> Result {
        escape::push_attribute(&mut self.out, name, value).map_err(|forbidden| forbidden.to_string())
    }

    fn text(&mut self, value: &Json) -> Result {
        match value {
            Json::String(text) => {
                escape::push_text(&mut self.out, text).map_err(|forbidden| forbidden.to_string())?
            }
            Json::Bool(_) | Json::Number(_) => self.out.push_str(&value.to_string()),
            _ => {}
        }
        Ok(())
    }
}
