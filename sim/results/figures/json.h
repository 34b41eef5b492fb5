#pragma once

#include <nlohmann/json.hpp>

#include "core/config/node_json.h"
#include "sim/results/figures/figures.h"

namespace iowatt::results {

using Json = nlohmann::ordered_json;

/// Adds the figures to an object, nested by their paths.
void add_figures(Json& object, const Figures& figures);

/// The numbers of an object, at any depth outside of arrays, but for those under "parameters".
Figures figures_of(const Json& object);

/// A RUN: its name, its swept keys and its figures.
Json run_json(const std::string& name, const Figures& figures, Json parameters = Json::object());

/// Parameters for people: "policy=spread,step=10s". A single value is its bare text.
std::string label_of(const Json& parameters);

/// Fails unless the file's `version` is one that this release reads.
void check_version(const Json& file, const std::string& path, int newest);

/// Indented, with a last newline. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& json, int indent = 2);

/// Fails with the file, the line and the cause.
Json load_json(const std::string& path);

}  // namespace iowatt::results
