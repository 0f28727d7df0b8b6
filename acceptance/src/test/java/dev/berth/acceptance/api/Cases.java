package dev.berth.acceptance.api;

/** What a group of {@link ApiSuite}'s cases needs: a server, shared with the other groups. */
interface Cases {
  Client client();

  default Repo newRepo() {
    return client().newRepo();
  }
}
