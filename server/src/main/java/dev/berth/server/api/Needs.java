package dev.berth.server.api;

import static dev.berth.config.Action.DELETE;
import static dev.berth.config.Action.PULL;
import static dev.berth.config.Action.PUSH;

import dev.berth.auth.Scope;
import dev.berth.oci.RepoName;
import java.util.List;

/** The kinds of call, by the scope that each needs. A call cannot be declared without one. */
interface Needs {
  List<Scope> needs();

  interface Login extends Needs {
    @Override
    default List<Scope> needs() {
      return List.of();
    }
  }

  interface Catalog extends Needs {
    @Override
    default List<Scope> needs() {
      return List.of(Scope.CATALOG);
    }
  }

  interface Pull extends Needs {
    RepoName repo();

    @Override
    default List<Scope> needs() {
      return List.of(Scope.of(repo(), PULL));
    }
  }

  interface Push extends Needs {
    RepoName repo();

    @Override
    default List<Scope> needs() {
      return List.of(Scope.of(repo(), PULL, PUSH));
    }
  }

  interface Delete extends Needs {
    RepoName repo();

    @Override
    default List<Scope> needs() {
      return List.of(Scope.of(repo(), DELETE));
    }
  }
}
