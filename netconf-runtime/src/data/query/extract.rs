//! Taking what paths lead to out of a reply.

use super::{Filter, Query, ReplyTree};
use crate::data::error::DataError;
use crate::data::path::form::Form;
use crate::data::path::reach::Reach;
use crate::data::path::typed::{InConfig, Path, Place, RawPath};
use crate::data::path::{Predicate, Step};
use crate::data::schema::Node;
use crate::data::tree::{
    self, Entries, Field, FieldMut, Fields, Index, clone_boxed, field_at, field_at_mut, is_empty,
};
use crate::data::value::{Scalar, Value};

/// A [`Query`] that is made of paths, and so combines with others into one request.
pub trait Extract {
    /// What the reply holds.
    type Output;
    #[doc(hidden)]
    type Access;

    #[doc(hidden)]
    fn each_path(&self, visit: &mut dyn FnMut(&RawPath));

    /// With `is_last`, nothing else needs the tree, and the answer is moved out of it.
    #[doc(hidden)]
    fn extract(&self, root: &mut dyn Fields, is_last: bool) -> Result<Self::Output, String>;
}

#[diagnostic::do_not_recommend]
impl<Q: Extract> Query for Q {
    type Output = Q::Output;
    type Access = Q::Access;

    fn to_filter(&self) -> Filter {
        let mut paths = Vec::new();
        self.each_path(&mut |path| paths.push(path.clone()));
        Filter::of_paths(paths)
    }

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        let (mut first, mut is_mixed) = (None, false);
        self.each_path(&mut |path| {
            let own = ReplyTree { node: path.node.schema().root(), shape: path.root };
            is_mixed |= !std::ptr::eq(first.get_or_insert(own).node, own.node);
        });
        if is_mixed {
            Err(DataError::invalid("paths of two models cannot share a request"))
        } else {
            Ok(first)
        }
    }

    fn take_answer(&self, mut root: Box<dyn Fields>) -> Result<Q::Output, DataError> {
        self.extract(&mut *root, true).map_err(DataError::invalid)
    }
}

impl<P: Place> Extract for Path<P> {
    type Output = <P::Reach as Reach>::Read<<P::Form as Form>::Single, <P::Form as Form>::Item>;
    type Access = P::Access;

    fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
        visit(self.as_raw());
    }

    fn extract(&self, root: &mut dyn Fields, is_last: bool) -> Result<Self::Output, String> {
        let mut matches = Vec::new();
        each_match(self.as_raw(), root, is_last, &mut |keys, found| {
            matches.extend(P::Form::take(found)?.map(|item| (keys.to_vec(), item)));
            Ok(())
        })?;
        P::Reach::gather(matches, P::Form::single)
    }
}

impl<Q: Extract + ?Sized> Extract for &Q {
    type Output = Q::Output;
    type Access = Q::Access;

    fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
        (**self).each_path(visit);
    }

    fn extract(&self, root: &mut dyn Fields, is_last: bool) -> Result<Q::Output, String> {
        (**self).extract(root, is_last)
    }
}

macro_rules! sequences {
    ($($type:ty $(where const $length:ident)?;)*) => {$(
        impl<Q: Extract $(, const $length: usize)?> Extract for $type {
            type Output = Vec<Q::Output>;
            type Access = Q::Access;

            fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
                self.iter().for_each(|query| query.each_path(visit));
            }

            fn extract(&self, root: &mut dyn Fields, _is_last: bool) -> Result<Self::Output, String> {
                self.iter().map(|query| query.extract(root, false)).collect()
            }
        }
    )*};
}
sequences!([Q]; Vec<Q>; [Q; N] where const N;);

macro_rules! tuples {
    ($only:ident) => {};
    ($first:ident $($query:ident)+) => {
        #[allow(non_snake_case)]
        impl<$first: Extract, $($query: Extract),+> Extract for ($first, $($query),+) {
            type Output = ($first::Output, $($query::Output),+);
            type Access = ($first::Access, $($query::Access),+);

            fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
                let ($first, $($query),+) = self;
                $first.each_path(visit);
                $($query.each_path(visit);)+
            }

            fn extract(&self, root: &mut dyn Fields, _is_last: bool) -> Result<Self::Output, String> {
                let ($first, $($query),+) = self;
                Ok(($first.extract(root, false)?, $($query.extract(root, false)?),+))
            }
        }

        impl<$first: InConfig, $($query: InConfig),+> InConfig for ($first, $($query),+) {}

        tuples!($($query)+);
    };
}
tuples!(A B C D E F G H I J K L);

/// Gets the keys that wildcards stood for, and what is there, which it may move out.
pub type Visitor<'v> = dyn FnMut(&[Scalar<'static>], FieldMut<'_>) -> Result<(), String> + 'v;

/// Visits each node that the path matches. Unless `may_move`, the visitor gets copies of structs.
///
/// Keys and conditions are checked again here: a filter may ask for more than the path, and
/// devices send more than the filter.
pub fn each_match(
    path: &RawPath,
    root: &mut dyn Fields,
    may_move: bool,
    visit: &mut Visitor<'_>,
) -> Result<(), String> {
    Walk { path, may_move, keys: Vec::new(), visit }.inside(0, root)
}

struct Walk<'w, 'v> {
    path: &'w RawPath,
    may_move: bool,
    keys: Vec<Scalar<'static>>,
    visit: &'w mut Visitor<'v>,
}

impl Walk<'_, '_> {
    /// `content` is what the first `depth` steps lead to.
    fn inside(&mut self, depth: usize, content: &mut dyn Fields) -> Result<(), String> {
        let mut conditions = self.path.conditions.iter().filter(|condition| condition.depth == depth);
        if !conditions.all(|condition| holds(content, &condition.steps, &condition.value)) {
            return Ok(());
        }
        let Some((step, node)) = self.path.id.steps.get(depth).and_then(|step| Some((step, step.node()?)))
        else {
            return match self.may_move {
                true => (self.visit)(&self.keys, FieldMut::Struct(content)),
                false => (self.visit)(&self.keys, FieldMut::Struct(&mut *clone_boxed(content))),
            };
        };
        if is_empty(field_at(content, node)) {
            return Ok(());
        }
        match field_at_mut(content, node) {
            FieldMut::List(list) => {
                let is_wild = node.keys().is_empty() || step.predicates.len() < node.keys().len();
                let positions = matching(list, step, node);
                if self.may_move {
                    list.index_mut().into_iter().for_each(|index| *index = Index::new());
                }
                positions.into_iter().try_for_each(|position| {
                    let known = self.keys.len();
                    self.keys
                        .extend(list.key(position).into_iter().filter(|_| is_wild).map(Scalar::into_owned));
                    self.keys.extend(node.keys().is_empty().then(|| Value::unsigned(position as u64).into()));
                    self.inside(depth + 1, list.entry_mut(position))?;
                    self.keys.truncate(known);
                    Ok(())
                })
            }
            FieldMut::LeafList(values) if !step.predicates.is_empty() => {
                match tree::position(values, &step.key()) {
                    Some(position) => {
                        (self.visit)(&self.keys, FieldMut::Leaf(&mut values.value(position).into_owned()))
                    }
                    None => Ok(()),
                }
            }
            field @ (FieldMut::Leaf(_) | FieldMut::LeafList(_)) => (self.visit)(&self.keys, field),
            field => field.content().map_or(Ok(()), |content| self.inside(depth + 1, content)),
        }
    }
}

/// The positions of the entries that a step matches.
fn matching(entries: &dyn Entries, step: &Step, list: &Node) -> Vec<usize> {
    if !list.keys().is_empty() && step.predicates.len() == list.keys().len() {
        return tree::position(entries, &step.key()).into_iter().collect();
    }
    let is_match = |position: &usize| {
        step.predicates.iter().all(|predicate| match predicate {
            Predicate::Key(_, value) => {
                let own = entries.key(*position);
                predicate
                    .key()
                    .and_then(|key| own.get(key.index))
                    .is_some_and(|own| own.value.same_key(&value.value))
            }
            Predicate::Position(wanted) => *wanted == position + 1,
            Predicate::Value(_) => false,
        })
    };
    (0..entries.len()).filter(is_match).collect()
}

/// Whether a leaf that the steps lead to has this value.
fn holds(content: &dyn Fields, steps: &[Step], value: &Scalar<'_>) -> bool {
    let Some((node, step, rest)) =
        steps.split_first().and_then(|(step, rest)| Some((step.node()?, step, rest)))
    else {
        return false;
    };
    match field_at(content, node) {
        Field::Leaf(slot) => slot.get().is_some_and(|own| own == *value),
        Field::List(list) => {
            matching(list, step, node).into_iter().any(|position| holds(list.entry(position), rest, value))
        }
        field => field.content().is_some_and(|content| holds(content, rest, value)),
    }
}
