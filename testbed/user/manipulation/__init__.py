"""What the user does with its arm: reach, grasp, carry and release."""
