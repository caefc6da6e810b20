"""What will the variance be?"""
