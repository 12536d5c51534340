//! What a node's own statement, its refinements and its deviations say about it.

use std::rc::Rc;

use super::catalog::Catalog;
use super::sources::Stmt;
use super::statement::Keyword;
use super::tree::Draft;
use crate::if_feature::IfFeature;
use crate::schema::{Bounds, Status, Text};

#[derive(Default)]
pub struct Properties<'a> {
    pub disabled: bool,
    pub config: Option<Stmt<'a>>,
    pub mandatory: bool,
    pub presence: bool,
    pub user_ordered: bool,
    pub deny_all: bool,
    pub deny_write: bool,
    pub mount_point: bool,
    pub bounds: Bounds,
    pub status: Option<Status>,
    pub description: Option<Text>,
    pub reference: Option<Text>,
    pub units: Option<Text>,
    pub ty: Option<Stmt<'a>>,
    pub key: Option<Stmt<'a>>,
    pub defaults: Vec<Stmt<'a>>,
    /// The `mandatory`, `min-elements` and `max-elements` that are in effect.
    limits: Vec<Stmt<'a>>,
    pub if_features: Vec<Rc<IfFeature>>,
    pub musts: Vec<Stmt<'a>>,
    pub uniques: Vec<Stmt<'a>>,
    /// Each with whether the node is its own context.
    pub whens: Vec<(Stmt<'a>, bool)>,
}

impl<'a> Properties<'a> {
    pub fn of(catalog: &Catalog, draft: &Draft<'a>) -> Self {
        let mut properties = Self::default();
        if let Some(statement) = draft.statement {
            statement.children().for_each(|property| properties.set(property));
            properties.status = statement.status();
            properties.depend_on_features(catalog, statement);
            let own_context = !matches!(draft.keyword, Keyword::Choice | Keyword::Case);
            properties.whens.extend(statement.child(Keyword::When).map(|when| (when, own_context)));
        }
        for &bringer in &draft.brought_by {
            properties.depend_on_features(catalog, bringer);
            properties.status = properties.status.or(bringer.status());
            properties.deny_all |= bringer.child(Keyword::DenyAll).is_some();
            properties.deny_write |= bringer.child(Keyword::DenyWrite).is_some();
            properties.whens.extend(bringer.child(Keyword::When).map(|when| (when, false)));
        }
        for &amendment in &draft.amendments {
            properties.depend_on_features(catalog, amendment);
            properties.amend(catalog, draft, amendment);
        }
        properties
    }

    // The survey has reported every `if-feature` that cannot be evaluated.
    fn depend_on_features(&mut self, catalog: &Catalog, statement: Stmt) {
        if statement.child(Keyword::IfFeature).is_some() {
            self.disabled |= catalog.features.allow(statement) == Ok(false);
            self.if_features.extend(catalog.features.of(statement));
        }
    }

    fn set(&mut self, property: Stmt<'a>) {
        if matches!(property.keyword, Keyword::Mandatory | Keyword::MinElements | Keyword::MaxElements) {
            self.limits.push(property);
        }
        match property.keyword {
            Keyword::Config => self.config = Some(property),
            Keyword::Mandatory => self.mandatory = property.text() == "true",
            Keyword::Presence => self.presence = true,
            Keyword::OrderedBy => self.user_ordered = property.text() == "user",
            Keyword::DenyAll => self.deny_all = true,
            Keyword::DenyWrite => self.deny_write = true,
            Keyword::MountPoint => self.mount_point = true,
            Keyword::MinElements => self.bounds.min = property.text().parse().unwrap_or(0),
            Keyword::MaxElements => self.bounds.max = property.text().parse().ok(),
            Keyword::Description if self.description.is_none() => {
                self.description = Some(property.argument.clone())
            }
            Keyword::Reference if self.reference.is_none() => {
                self.reference = Some(property.argument.clone())
            }
            Keyword::Units => self.units = Some(property.argument.clone()),
            Keyword::Type => self.ty = Some(property),
            Keyword::Key => self.key = Some(property),
            Keyword::Default => self.defaults.push(property),
            Keyword::Must => self.musts.push(property),
            Keyword::Unique => self.uniques.push(property),
            _ => {}
        }
    }

    /// Applies a `refine` (RFC 7950 §7.13.2) or a `deviate` (§7.20.3.2).
    fn amend(&mut self, catalog: &Catalog, draft: &Draft, amendment: Stmt<'a>) {
        let action = if amendment.keyword == Keyword::Refine { "refine" } else { amendment.text() };
        let mut defaults_replaced = action == "add" && draft.keyword == Keyword::LeafList;
        for property in amendment.children() {
            let warn = |what: &str| catalog.warn(property, || format!("{property} {what}"));
            if !applies(property.keyword, draft.keyword) {
                warn(&format!(
                    "does not apply to {} \"{}\"; it is ignored",
                    draft.keyword.name(),
                    draft.name
                ));
                continue;
            }
            let limit = self.limits.iter().position(|limit| limit.keyword == property.keyword);
            let limit = limit.map(|at| self.limits.remove(at));
            if action == "delete" {
                let had = if property.keyword == Keyword::Config { self.config } else { limit };
                if !self.delete(property) {
                    warn("is not there to delete; the deletion is ignored");
                } else if let Some(had) = had.filter(|had| had.text() != property.text()) {
                    warn(&format!("is not there to delete; {had} is deleted"));
                }
                continue;
            }
            let present = match property.keyword {
                Keyword::Default if !defaults_replaced => {
                    defaults_replaced = true;
                    !std::mem::take(&mut self.defaults).is_empty()
                }
                Keyword::Default if draft.keyword != Keyword::LeafList => {
                    warn("follows another, and only a leaf-list can have several; the last is used");
                    false
                }
                Keyword::Description => self.description.take().is_some(),
                Keyword::Reference => self.reference.take().is_some(),
                Keyword::Units => self.units.is_some(),
                Keyword::Config => self.config.is_some(),
                Keyword::Type => true,
                _ => limit.is_some(),
            };
            if action == "add" && present {
                warn("is added where there is one already; it replaces that");
            }
            self.set(property);
        }
    }

    fn delete(&mut self, property: Stmt) -> bool {
        let statements = match property.keyword {
            Keyword::Default => &mut self.defaults,
            Keyword::Must => &mut self.musts,
            Keyword::Unique => &mut self.uniques,
            Keyword::Units => return self.units.take_if(|units| *units == property.argument).is_some(),
            Keyword::Config => return self.config.take().is_some(),
            Keyword::Mandatory => return std::mem::take(&mut self.mandatory),
            Keyword::MinElements => return std::mem::take(&mut self.bounds.min) > 0,
            Keyword::MaxElements => return self.bounds.max.take().is_some(),
            Keyword::Type => return false,
            _ => return true,
        };
        let same = |other: &Stmt| other.text().split_whitespace().eq(property.text().split_whitespace());
        statements.iter().position(same).map(|at| statements.remove(at)).is_some()
    }
}

fn applies(property: Keyword, node: Keyword) -> bool {
    use Keyword::*;
    match property {
        Config => node.is_data(),
        Default => matches!(node, Leaf | LeafList | Choice),
        Mandatory => matches!(node, Leaf | Choice | AnyData | AnyXml),
        MinElements | MaxElements => matches!(node, List | LeafList),
        Must => !matches!(node, Choice | Case | Rpc | Action),
        Presence => node == Container,
        Type | Units => matches!(node, Leaf | LeafList),
        Unique => node == List,
        _ => true,
    }
}
