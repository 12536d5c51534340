//! The options that take the program's own code, and the step from its types to the engine's.

use netconf_runtime::path::form::{Content, Form};
use netconf_runtime::path::{Each, Exact, Keys, One, Place, Template, wildcard_keys};
use netconf_runtime::schema::Node;
use netconf_runtime::{Action, Data, InstanceId, Output, Path, Rpc, Tree, Typed};

use crate::hooks::{ConfigChange, Handler, Provider, Requester};
use crate::refusal::{Outcome, Refusal};
use crate::tree::Side;
use crate::{Builder, Error};

/// The reach of a path, which decides what a hook for it is told of the node that is meant.
pub trait Wildcards: sealed::Sealed {
    /// `()` without a wildcard, the list's key with one, and a pair for each further one.
    type Keys;

    #[doc(hidden)]
    fn keys(pattern: &InstanceId, path: &InstanceId) -> Result<Self::Keys, Refusal>;
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::One {}
    impl<K> Sealed for super::Each<K> {}
}

impl Wildcards for One {
    type Keys = ();

    fn keys(_: &InstanceId, _: &InstanceId) -> Outcome {
        Ok(())
    }
}

impl<K: Keys> Wildcards for Each<K> {
    type Keys = K;

    fn keys(pattern: &InstanceId, path: &InstanceId) -> Outcome<K> {
        wildcard_keys(pattern, path).map_err(Refusal::failed)
    }
}

type Item<P> = <<P as Place>::Form as Form>::Item;
type KeysOf<P> = <<P as Place>::Reach as Wildcards>::Keys;

impl Builder {
    /// Handles an rpc of the model. Its input has been validated, and has its defaults filled in.
    ///
    /// ```text
    /// .on_rpc(|ping: model::rpc::Ping, _requester| async move { Ok(ping::Output::default()) })
    /// ```
    pub fn on_rpc<R, F>(self, handler: impl Fn(R, Requester) -> F + Send + Sync + 'static) -> Self
    where
        R: Rpc,
        F: Future<Output = Result<R::Output, Refusal>> + Send + 'static,
    {
        self.handle(InstanceId::default(), move |_, input, requester| {
            let output = handler(input, requester);
            Ok(async { Ok(Output::of_rpc::<R>().with(output.await?)) })
        })
    }

    /// Handles an action on the nodes at a path. It is given the keys that wildcards stand for.
    ///
    /// ```text
    /// .on_action(model::root().ports().port(..), |name, reset: Reset, _requester| async move { … })
    /// ```
    pub fn on_action<A, P, F>(
        self,
        parent: impl AsRef<Path<P>>,
        handler: impl Fn(KeysOf<P>, A, Requester) -> F + Send + Sync + 'static,
    ) -> Self
    where
        A: Action,
        P: Place<Reach: Wildcards, Form: Form<Item = A::Parent>>,
        F: Future<Output = Result<A::Output, Refusal>> + Send + 'static,
    {
        let pattern = parent.as_ref().to_instance_id();
        self.handle(pattern.clone(), move |path, input, requester| {
            let output = handler(P::Reach::keys(&pattern, path)?, input, requester);
            Ok(async { Ok(Output::of_action::<A>().with(output.await?)) })
        })
    }

    /// Asks for what is at a path whenever a read may need it. Only the state in it is used.
    ///
    /// The provider may block. For a whole list, give the path of its parent.
    pub fn provide<P>(
        self,
        path: impl AsRef<Path<P>>,
        provider: impl Fn() -> Result<Item<P>, Refusal> + Send + Sync + 'static,
    ) -> Self
    where
        P: Place<Reach: Exact + Wildcards, Form: Form<Item: Content<P::Form>>>,
    {
        self.provide_each(path, move |_| provider())
    }

    /// As [`Self::provide`], for each configured entry that the wildcards of a path stand for.
    ///
    /// A read of one entry by its key asks for that one only.
    pub fn provide_each<P>(
        mut self,
        path: impl AsRef<Path<P>>,
        provider: impl Fn(KeysOf<P>) -> Result<Item<P>, Refusal> + Send + Sync + 'static,
    ) -> Self
    where
        P: Place<Reach: Wildcards, Form: Form<Item: Content<P::Form>>>,
    {
        let (template, path) = (Template::new(path.as_ref()), path.as_ref().to_instance_id());
        let (node, pattern) = (template.node(), path.clone());
        let fill = move |path: &InstanceId, root: &mut Tree| {
            template.write(root, path, &provider(P::Reach::keys(&pattern, path)?)?).map_err(Refusal::failed)
        };
        if self.is_of_model(node) {
            self.hooks.providers.push(Provider { path, fill: Box::new(fill) });
        }
        self
    }

    /// Shows each change of running to the hook before it takes effect, which the hook may refuse.
    ///
    /// The hook may block. Other changes wait for it meanwhile, and reads do not.
    pub fn on_commit(
        mut self,
        hook: impl Fn(&ConfigChange<'_>) -> Result<(), Refusal> + Send + Sync + 'static,
    ) -> Self {
        self.hooks.on_commit.push(Box::new(hook));
        self
    }

    fn handle<I: Typed, O: Data, F>(
        mut self,
        parent: InstanceId,
        handler: impl Fn(&InstanceId, I, Requester) -> Outcome<F> + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Outcome<O>> + Send + 'static,
    {
        if let Some(operation) = Node::of::<I>().parent().filter(|node| self.is_of_model(node)) {
            self.hooks.handlers.push(Handler {
                operation,
                parent,
                begin: Box::new(move |input, parent, requester| {
                    let output = handler(parent, input.to_data()?, requester)?;
                    Ok(Box::pin(async { Ok(Box::new(output.await?) as Box<dyn Data>) }))
                }),
            });
        }
        self
    }

    fn is_of_model(&mut self, node: &Node) -> bool {
        let other = || {
            Error::invalid(format_args!("the hook for {node:?}"), "it is of another model than the server's")
        };
        self.keep((self.model.side(node) == Side::Model).then_some(()).ok_or_else(other)).is_some()
    }
}
