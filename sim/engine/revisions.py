"""The revisions of the engine. A new one is added only when a seed plays or counts other years than before."""

ENGINE_REVISION = 1
