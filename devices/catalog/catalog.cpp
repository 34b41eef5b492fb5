#include "devices/drive_model.h"

#include "core/config/presets.h"
#include "core/strings.h"
#include "devices/drive_kinds.h"
#include "devices/hdd/hdd.h"
#include "devices/ssd/ssd.h"

namespace iowatt {

std::span<const EmbeddedFile> embedded_devices_presets();

namespace {

/// A model of any kind. `Design` is the checked spec with what follows from it.
template <class Design>
class ModelOf final : public DriveModel {
public:
  explicit ModelOf(const Node& map) : design_(std::make_shared<const Design>(map)) {
    sheet_ = measure_sheet(*this, design_->identity, design_->idle);
  }

  const DriveSheet& sheet() const override { return sheet_; }
  std::unique_ptr<Drive> make(Random random) const override { return make_drive(design_, random); }
  std::unique_ptr<FluidDrive> make_fluid() const override { return make_fluid_drive(design_); }
  Node parameters() const override { return Design::params().write(*design_); }

private:
  std::shared_ptr<const Design> design_;
  DriveSheet sheet_;
};

/// The keys of a kind of drive, and how one is made from them.
struct Family {
  const ParamTable& params;
  std::shared_ptr<const DriveModel> (*load)(const Node& map);

  template <class Design>
  static Family of() {
    return {Design::params(), [](const Node& map) -> std::shared_ptr<const DriveModel> {
              return std::make_shared<ModelOf<Design>>(map);
            }};
  }
};

const Family& family_of(DriveKind kind) {
  // One for each DriveKind, in order.
  static const std::array<Family, drive_kind_names.size()> families = {Family::of<hdd::HddDesign>(),
                                                                       Family::of<ssd::SsdDesign>()};
  return families[static_cast<std::size_t>(kind)];
}

/// `map` without the timeouts that it turns off in words.
Node without_timeouts_off(Node map) {
  std::erase_if(map.items, [](const Node& item) {
    std::string key = to_lower(item.key);
    std::replace(key.begin(), key.end(), '-', '_');
    const std::string word = to_lower(item.text);
    return (key == "spin_down" || key == "sleep_after" || key == "doze_after" || key == "low_rpm_after") &&
           (item.kind == Node::Kind::null || word == "off" || word == "never" || word == "false" || word == "no");
  });
  return map;
}

}  // namespace

std::shared_ptr<const DriveModel> load_drive(const Node& reference) {
  const Node map = without_timeouts_off(resolve_preset(reference, embedded_devices_presets(), "drive"));
  ownership_in(map);  // Checks it, while the lines are known.
  const Node* kind = map.find("kind");
  if (kind == nullptr) map.fail("a drive needs 'base:' with a preset or a file, or else 'kind: hdd' or 'kind: ssd'");
  Node kind_only = Node::map(map.where);
  kind_only.set("kind", *kind);
  return family_of(drive_identity_params().read(kind_only).kind).load(map);
}

std::vector<std::string> drive_preset_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& preset : embedded_devices_presets()) names.emplace_back(preset.stem());
  return names;
}

const ParamTable& drive_params(DriveKind kind) { return family_of(kind).params; }

}  // namespace iowatt
