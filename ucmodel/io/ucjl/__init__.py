"""The JSON files of UnitCommitment.jl (Xavier, Kazachkov, Yurdakul, He and Qiu)."""
