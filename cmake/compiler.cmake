set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# Fused multiply-add would make results depend on the processor.
add_compile_options(-ffp-contract=off)
# Nothing reads errno after arithmetic, so rounding and square roots can be single instructions.
add_compile_options(-fno-math-errno)

# GCC 12 raises -Wrestrict inside std::string at -O2 (GCC bug 105329). Designated initialisers that leave fields to
# their defaults are the house style.
set(IOWATT_WARNINGS -Wall -Wextra -Wconversion -Wno-missing-field-initializers
                    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<CXX_COMPILER_ID:Clang>:-Wno-sign-conversion>)
if(IOWATT_WERROR)
  list(APPEND IOWATT_WARNINGS -Werror)
endif()

if(IOWATT_SANITIZE)
  add_compile_options(-Og -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

if(IOWATT_SANITIZE_THREADS)
  # It runs only a few small scenarios, so compiling is most of its cost.
  add_compile_options(-O0 -g1 -fsanitize=thread)
  add_link_options(-fsanitize=thread)
  include_directories(BEFORE ${PROJECT_SOURCE_DIR}/tests/support/plain_threads)
endif()

if(IOWATT_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()
