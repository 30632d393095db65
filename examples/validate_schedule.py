"""Lists every rule that a plan breaks or, if it breaks none, the operations with the least slack.

Usage: python validate_schedule.py SCENARIO PLAN
"""

import sys

import touflow

scenario_path, plan_path = sys.argv[1:]
audit = touflow.audit(scenario_path, plan_path)

for violation in audit.violations:
    print(f"{violation.kind}: {violation.message}")
if not audit.feasible:
    sys.exit(1)

print("The plan breaks no rule. These operations have the least slack:")
tightest = audit.operations.nsmallest(5, "slack")
print(tightest[["job", "machine", "start", "end", "slack"]].to_string(index=False))
