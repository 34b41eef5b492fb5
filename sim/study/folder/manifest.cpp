#include "sim/study/folder/manifest.h"

#include <filesystem>
#include <set>

#include "core/files/files.h"
#include "core/version.h"

namespace iowatt::study {
namespace {

std::string absolute_folder(const std::string& folder) {
  return std::filesystem::canonical(folder.empty() ? "." : folder).string();
}

}  // namespace

results::Json manifest_of(const Study& study) {
  const StudySource& source = study.source;
  results::Json inputs = results::Json::array();
  for (const auto& [path, digest] : study.input_digests()) inputs.push_back({{"path", path}, {"sha256", digest}});
  results::Json runs = results::Json::array();
  for (std::size_t run = 0; run < study.sweep.size(); ++run)
    runs.push_back({{"name", study.sweep.name(run)}, {"fingerprint", study.fingerprints[run]}});
  return {{"version", 1},
          {"iowatt", version()},
          {"scenario", json_of(study.sweep.resolved())},
          {"source",
           {{"file", source.file},
            {"folder", absolute_folder(source.folder)},
            {"text", source.text},
            {"set", source.settings},
            {"set_folder", absolute_folder(source.settings_folder)}}},
          {"inputs", inputs},
          {"runs", runs}};
}

Manifest read_manifest(const std::string& path) {
  const results::Json json = results::load_json(path);
  results::check_version(json, path, 1);
  // On another machine the files are looked for beside the manifest.
  const auto folder = [&](const std::string& written) {
    return std::filesystem::is_directory(written) ? written : folder_of(path);
  };
  try {
    const results::Json& source = json.at("source");
    Manifest manifest{json.at("iowatt"),
                      {source.at("file"), folder(source.at("folder")), source.at("text"), source.at("set"),
                       folder(source.at("set_folder"))}};
    for (const results::Json& input : json.at("inputs")) manifest.inputs[input.at("path")] = input.at("sha256");
    for (const results::Json& run : json.at("runs")) {
      manifest.names.push_back(run.at("name"));
      manifest.fingerprints.push_back(run.at("fingerprint"));
      if (manifest.fingerprints.back().find_first_not_of("0123456789abcdef") != std::string::npos)
        throw InputError({path}, "a run's fingerprint is damaged");
    }
    return manifest;
  } catch (const results::Json::exception& error) {
    throw InputError({path}, std::string("this is not the manifest of a study: ") + error.what());
  }
}

void check_same_inputs(const Study& study, const Manifest& manifest) {
  const std::map<std::string, std::string> inputs = study.input_digests();
  const auto check_within = [](const auto& some, const auto& others, const char* cause) {
    std::set<std::string> digests;
    for (const auto& [path, digest] : others) digests.insert(digest);
    for (const auto& [path, digest] : some) {
      const auto same_path = others.find(path);
      if (same_path != others.end() ? same_path->second != digest : !digests.contains(digest))
        throw InputError({path}, cause);
    }
  };
  check_within(inputs, manifest.inputs, "this file differs from the one that the manifest's study read");
  check_within(manifest.inputs, inputs, "the manifest's study read this file, and it is gone");
  if (manifest.release != version())
    warn("the manifest was written by iowatt " + manifest.release + ", so results may differ");
}

}  // namespace iowatt::study
