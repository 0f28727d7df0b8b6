"""The soak: two replicas, clients, collectors and kills on one store."""
