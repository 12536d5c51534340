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
    /// The handler runs as a task. An rpc that has none is `operation-not-supported`.
    ///
    /// ```
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// use model::rpc::{Ping, ping};
    ///
    /// let server = Server::builder::<model::Root>()
    ///     .on_rpc(|ping: Ping, _requester| async move { Ok(ping::Output { received: ping.count }) })
    ///     .build()?;
    ///
    /// // The model's default for `count` is 3.
    /// let reply = server.connect().await?.call(Ping::new("192.0.2.1")).await?;
    /// assert_eq!(reply.received, Some(3));
    /// # Ok(())
    /// # }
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
    /// The handler runs only for a node that exists, and is otherwise like that of [`Self::on_rpc`].
    ///
    /// ```
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// use model::ports::port::{Reset, reset};
    ///
    /// let mut config = model::Root::default();
    /// config.ports.port.entry("eth0");
    /// let server = Server::builder::<model::Root>()
    ///     .config(&config)
    ///     .on_action(model::root().ports().port(..), |name, _: Reset, _requester| async move {
    ///         Ok(reset::Output { done: Some(format!("{name} was reset")) })
    ///     })
    ///     .build()?;
    ///
    /// let device = server.connect().await?;
    /// let reply = device.call_on(&model::root().ports().port("eth0"), Reset::default()).await?;
    /// assert_eq!(reply.done.as_deref(), Some("eth0 was reset"));
    /// # Ok(())
    /// # }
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
    /// A read may need it if its subtree filter can reach the path, and with any XPath filter. The provider may
    /// block. For a whole list, give the path of its parent. On-change subscribers see new values after
    /// [`Server::state_changed`](crate::Server::state_changed).
    ///
    /// ```
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let uptime = model::root().system().uptime();
    /// let server = Server::builder::<model::Root>().provide(&uptime, || Ok(86_400)).build()?;
    ///
    /// assert_eq!(*server.connect().await?.get(&uptime).await?, Some(86_400));
    /// # Ok(())
    /// # }
    /// ```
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
    ///
    /// ```
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let mut config = model::Root::default();
    /// config.ports.port.entry("eth0");
    /// let server = Server::builder::<model::Root>()
    ///     .config(&config)
    ///     .provide_each(model::root().ports().port(..).counters().packets(), |name| match &*name {
    ///         "eth0" => Ok(1200),
    ///         _ => Err(Refusal::failed("the port does not answer")),
    ///     })
    ///     .build()?;
    ///
    /// let packets = model::root().ports().port("eth0").counters().packets();
    /// assert_eq!(*server.connect().await?.get(packets).await?, Some(1200));
    /// # Ok(())
    /// # }
    /// ```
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
    ///
    /// It sees commits, edits, copies and rollbacks. It does not see the configuration at the start, which is
    /// [`Server::intended`](crate::Server::intended), or [`Server::set_system`](crate::Server::set_system). If a later
    /// hook refuses, or saving fails, the hooks that agreed are shown the reverse change, as a
    /// [rollback](ConfigChange::is_rollback).
    ///
    /// ```
    /// use netconf_runtime::{Datastore::Running, Edit};
    ///
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let server = Server::builder::<model::Root>()
    ///     .on_commit(|change| {
    ///         let config: model::Root = change.after()?;
    ///         if config.ports.port.iter().any(|port| port.mtu > Some(1500)) {
    ///             return Err(Refusal::failed("this hardware has no jumbo frames"));
    ///         }
    ///         Ok(())
    ///     })
    ///     .build()?;
    ///
    /// let jumbo = Edit::new().merge(model::root().ports().port("eth0").mtu(), 9000);
    /// let error = server.connect().await?.edit_config(Running, jumbo).await.unwrap_err();
    /// assert!(error.to_string().contains("no jumbo frames"));
    /// assert!(server.running::<model::Root>()?.ports.port.is_empty());
    /// # Ok(())
    /// # }
    /// ```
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
