//! The decoder's steps for statements that only Junos has.

use super::{COMMENT, activation, choice_keys, deactivated};
use crate::builder::{Level, Mode};
use crate::decoded::Annotation;
use crate::error::{DataError, DataErrorKind};
use crate::path::{InstanceId, Name, Predicate, Step};
use crate::schema::{Kind, Node};
use crate::tree::Fields;
use crate::value::{ModuleName, Scalar, Value};
use crate::xml::decode::{Decoder, find_member, read_value};

type Result<T = ()> = std::result::Result<T, DataError>;

impl<'a> Decoder<'a> {
    /// Reads the current element as the two keys that [`choice_keys`] found it to stand for.
    pub(in crate::xml) fn choice_keys(
        &mut self,
        (ident, keyword, argument): (&'static Node, Scalar<'static>, &'static Node),
        level: &mut Level,
        target: &mut dyn Fields,
    ) -> Result {
        let (offset, value) = (self.reader.offset(), self.value(argument)?);
        self.builder.set_keys(level, target, [(ident, Ok(keyword)), (argument, value)], offset)
    }

    /// A comment becomes an annotation on the node that it is in.
    pub(in crate::xml) fn comment(&mut self) -> Result {
        let (offset, module) =
            (self.reader.offset(), ModuleName::foreign(None, Some(self.reader.namespace())));
        let text = self.reader.text()?.unwrap_or_default();
        if self.builder.is_saved_file {
            let finding = DataError::new(DataErrorKind::UnknownNode, COMMENT);
            return self.builder.leave_out(finding.at(offset).inside(Step::other(module, "comment")));
        }
        let (path, value) =
            (InstanceId::default(), Value::String(text.trim_ascii().to_owned().into()).into());
        self.builder.annotate(Annotation { path, module: Some(module), name: "comment".into(), value });
        Ok(())
    }

    /// The modules have few of these statements. Those that they have are read as any other.
    pub(in crate::xml) fn undocumented(&mut self, level: &mut Level, target: &mut dyn Fields) -> Result {
        while let Some(name) = self.next_child()? {
            let is_member = level.node.data_children().iter().any(|member| member.name == name);
            if is_member || choice_keys(level.node, name).is_some() {
                self.child(name, level, target)?;
                continue;
            }
            let step = Step::other(ModuleName::Known(level.node.module), name);
            let finding =
                DataError::new(DataErrorKind::UnknownNode, "it is undocumented, and the model lacks it");
            self.builder.leave_out(finding.at(self.reader.offset()).inside(step))?;
            self.skip()?;
        }
        Ok(())
    }

    #[cold]
    pub(in crate::xml) fn is_deactivated(&self, node: &Node) -> bool {
        self.reader
            .attributes()
            .iter()
            .any(|attribute| activation(node, attribute, &self.reader) == Some(false))
    }

    /// Passes over the current element, which is `node`, and names it by its keys.
    #[cold]
    pub(in crate::xml) fn leave_deactivated_out(&mut self, node: &'static Node) -> Result {
        let (offset, mut step) = (self.reader.offset(), Step::new(node));
        match node.kind {
            Kind::LeafList { .. } => {
                step.predicates.extend(self.value(node)?.map(|value| Predicate::Value(value.into_owned())));
            }
            _ => {
                while let Some(name) = self.reader.next_element()? {
                    let member = find_member(node, name, self.reader.namespace(), &mut 0, Mode::Strict);
                    let Some(key) = member.filter(|member| member.is_key()) else {
                        self.skip()?;
                        continue;
                    };
                    step.predicates
                        .extend(self.value(key)?.map(|it| Predicate::Key(Name::Node(key), it.into_owned())));
                }
            }
        }
        self.builder.leave_out(deactivated().at(offset).inside(step))
    }

    /// Reads the current element as a value of this leaf or leaf-list.
    pub(super) fn value(&mut self, node: &'static Node) -> Result<std::result::Result<Scalar<'a>, String>> {
        let ty = node.ty().ok_or_else(|| DataError::invalid("it is no leaf").inside(Step::new(node)))?;
        read_value(&mut self.reader, node, ty, node.schema(), self.builder.mode)
    }
}
