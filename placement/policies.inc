// A line for each file in policies/. POLICIES(x) is `std::vector<PolicyKind> x_policies()` there.
POLICIES(packing)
POLICIES(random)
POLICIES(power_aware)
POLICIES(gray_box)
POLICIES(mape_k)
POLICIES(bsds)
