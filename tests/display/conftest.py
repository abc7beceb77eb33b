import sys
from pathlib import Path

# Lets these tests import the two helper modules beside them.
sys.path.insert(0, str(Path(__file__).parent))
