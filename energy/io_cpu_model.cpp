#include "energy/io_cpu_model.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/config/embedded.h"
#include "core/params.h"
#include "core/strings.h"
#include "energy/fitted_load.h"

namespace iowatt {

std::span<const EmbeddedFile> embedded_energy_presets();

namespace {

/// The inputs of Ouarnoughi et al., "Integrating I/Os in Cloudsim for Performance and Energy Estimation".
struct PaperInputs {
  double random;
  double write;
  double size_mib;
  double ssd;
};

double published_mars(const PaperInputs& in, double rate) {
  const auto hinge = [](double a, double b) { return std::max(a - b, 0.0); };
  const double x = 1 / rate;
  return 0.1526 + 328.027 * hinge(x, 0.00024) + 9.4753 * hinge(0.0038, x) - 1154.85 * hinge(x, 7.1882e-5) +
         3771.77 * hinge(7.1882e-5, x) + 100.137 * hinge(x, 0.00063) + 726.126 * hinge(x, 0.00012) + 0.0091 * in.write +
         0.0102 * in.size_mib + 0.02397 * in.ssd;
}

double published_ols(const PaperInputs& in, double rate) {
  return 0.0353 - 0.0232 * in.random + 0.0331 * in.write - 0.0689 * in.size_mib - 0.4346 / rate + 0.1025 * in.ssd;
}

/// An equation holds only between the rates that were measured. Beyond them a request costs what it does at the edge.
class PublishedEquation final : public IoCpuModel {
public:
  explicit PublishedEquation(double (*equation)(const PaperInputs&, double)) : equation_(equation) {}

  double load(const IoRates& rates, DriveKind kind) const override {
    if (rates.iops <= 0) return 0;
    const PaperInputs in{1 - rates.sequential_share, 1 - rates.read_share, std::min(1.0, rates.mean_size() / (1 << 20)),
                         kind == DriveKind::ssd ? 1.0 : 0.0};
    constexpr double least = 250;  // Equation 9 falls steeply below this, and is negative at 80.
    const double rate = std::clamp(rates.iops, least, 33'341.0);
    double load = std::max({0.0, equation_(in, least), equation_(in, rate)});
    for (const double knot : {1 / 0.0038, 1 / 0.00063, 1 / 0.00024, 1 / 0.00012, 1 / 7.1882e-5}) {
      if (knot < rate) load = std::max(load, equation_(in, knot));
    }
    return load / rate * rates.iops;
  }

private:
  double (*equation_)(const PaperInputs&, double);
};

/// One thread that issues direct I/O through io_uring. Waking up for completions costs the same however many there
/// are, and the higher the rate, the more of them each wake-up finds. tools/validation/validate_hosts.py fits the
/// figures.
class IoUring final : public IoCpuModel {
public:
  explicit IoUring(double mips) : mips_(mips) {}

  double load(const IoRates& rates, DriveKind /*kind*/) const override {
    constexpr double request = 1.88e-6;  // Seconds.
    constexpr double page = 0.126e-6;    // For each 4 KiB that is mapped for the drive.
    constexpr double wake_up = 9.38e-6;
    constexpr double gathering = 33.8e-6;  // Completions within this time share a wake-up.
    if (rates.iops <= 0) return 0;
    const double pages = std::max(rates.mean_size() / 4096, 1.0);
    return rates.iops * (request + page * pages) + wake_up / (1 / rates.iops + gathering);
  }
  double reference_mips() const override { return mips_; }
  double most_cores() const override { return 1; }

private:
  double mips_;
};

class NoLoad final : public IoCpuModel {
public:
  double load(const IoRates& /*rates*/, DriveKind /*kind*/) const override { return 0; }
};

/// Our fit to the measurements of Ouarnoughi et al. tools/validation/fit_io_cpu.py makes it.
std::shared_ptr<const IoCpuModel> default_io_cpu_model() {
  static const auto model = [] {
    const EmbeddedFile& file = *std::ranges::find(embedded_energy_presets(), "io-cpu.json", &EmbeddedFile::name);
    return fitted_load(parse_model(file.text, "the default model"), NoLoad().reference_mips());
  }();
  return model;
}

bool names_io_uring(const Node& node) {
  return equal_ignoring_case(node.as_text(), "io-uring") || equal_ignoring_case(node.as_text(), "io_uring");
}

struct MeasuredMachine {
  std::string file;  ///< Empty for io-uring.
  double mips = 0;
};

}  // namespace

std::shared_ptr<const IoCpuModel> load_io_cpu_model(const Node& reference, double host_mips) {
  MeasuredMachine machine{.mips = host_mips};
  if (reference.is_map()) {
    static const auto params =
        Params<MeasuredMachine>()
            .custom("file", "text", "A model that `iowatt fit` wrote, or io-uring",
                    [](MeasuredMachine& measured, const Node& node) {
                      measured.file = names_io_uring(node) ? "" : node.as_path();
                    })
            .required()
            .add("mips", &MeasuredMachine::mips, "Speed of the cores that were measured", between(1, 1e7));
    params.read(reference, machine);
    if (machine.file.empty()) return std::make_shared<IoUring>(machine.mips);
  } else {
    const std::string name = to_lower(reference.as_text());
    if (name == "default") return default_io_cpu_model();
    if (names_io_uring(reference)) return std::make_shared<IoUring>(host_mips);
    if (name == "published-mars") return std::make_shared<PublishedEquation>(published_mars);
    if (name == "published-ols") return std::make_shared<PublishedEquation>(published_ols);
    if (name == "none") return std::make_shared<NoLoad>();
    machine.file = reference.as_path();
    if (std::error_code error;
        name.find_first_of("./") == std::string::npos && !std::filesystem::exists(machine.file, error)) {
      const std::array<std::string, 5> names{"default", "io-uring", "published-mars", "published-ols", "none"};
      reference.fail(unknown_name("I/O-to-CPU model", reference.text, names));
    }
  }
  return located(reference.where, [&] { return fitted_load(load_model(machine.file), machine.mips); });
}

}  // namespace iowatt
